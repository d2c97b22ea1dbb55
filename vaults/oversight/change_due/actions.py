"""The mark on entries whose secret someone knows who should not. Saving a new secret clears it."""

from uuid import UUID

from django.db.models import QuerySet
from django.db.models.functions import Now

from audit.actor import Actor
from audit.trail import audited
from teams.models import Role
from vaults.access import Reach, reach_of
from vaults.models import Entry, Rights
from vaults.oversight import events
from vaults.oversight.offboarding.report import Exposure, exposure_of, subject_of_report, team_entries
from vaults.recording import record, record_entries
from vaults.shown import digest_of, require_as_shown


def may_mark(reach: Reach, entry: Entry) -> bool:
    return Rights.WRITE in reach.rights(entry) or reach.may_manage(entry)


def due_for(reach: Reach) -> QuerySet[Entry]:
    """Returns the entries marked “change due” that they can read. Auditors and up get all of the team's."""
    due = team_entries(reach.person.team_id).filter(change_due_at__isnull=False, trashed_at=None)
    return due if reach.person.role >= Role.AUDITOR else due.filter(id__in=reach.entries().values("id"))


def listed_in(report: Exposure, *, also_reachable: bool) -> list[Entry]:
    """Returns the report's entries that have no mark yet."""
    known = [known.entry for known in report.known if not known.entry.change_due_at]
    return known + list(report.reachable.filter(change_due_at=None) if also_reachable else [])


def mark_change_due(
    *, actor: Actor, user_id: UUID, also_reachable: bool = False, shown: str | None = None
) -> int:
    """Marks what the member's report lists, as far as the actor can edit or manage it. Returns how many."""
    user = subject_of_report(reach_of(actor).person, user_id)
    # The report reads much of the log, so it is made before the team's lock is taken.
    report = exposure_of(user)
    listed = listed_in(report, also_reachable=also_reachable)
    if shown is not None:
        message = "Nothing was marked, because the report has changed meanwhile. Check it again."
        require_as_shown(shown, digest_of(entry.id for entry in listed), message)
    secret_times = {entry.id: entry.secret_changed_at for entry in listed}
    with audited(actor) as trail:
        reach = reach_of(actor)
        reach.person.require(Role.AUDITOR)
        entries = [
            entry
            for entry in team_entries(actor.team_id).filter(id__in=secret_times, change_due_at=None)
            if entry.secret_changed_at == secret_times[entry.id] and may_mark(reach, entry)
        ]
        marked = Entry.objects.filter(id__in=[entry.id for entry in entries])
        marked.update(change_due_at=Now(), changed_at=Now())
        record_entries(
            trail, events.CHANGE_DUE_MARKED, entries, {"member": user.name, "member_id": str(user.id)}
        )
        return len(entries)


def dismiss_change_due(*, actor: Actor, entry_id: UUID) -> bool:
    """Clears the mark without a new secret, for one that cannot be changed or no longer matters.

    Returns whether there was a mark.
    """
    with audited(actor) as trail:
        entry = reach_of(actor).entry(entry_id, Rights.ADMIN)
        if entry.change_due_at:
            Entry.objects.filter(id=entry_id).update(change_due_at=None, changed_at=Now())
            record(trail, events.CHANGE_DUE_DISMISSED, entry)
        return entry.change_due_at is not None
