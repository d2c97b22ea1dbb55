"""Holds back a change of access until its side effects have been agreed to."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Annotated
from uuid import UUID

from django.db.models import Q, Subquery
from django.utils import timezone
from pydantic import Field

from argon_core.errors import Conflict
from argon_core.fields import Schema
from audit.actor import Actor
from audit.trail import audited
from teams.models import Invite
from vaults.access import reach_of
from vaults.access.audience import with_names
from vaults.access.rules import live_grants
from vaults.models import Grant
from vaults.shown import digest_of
from vaults.side_effects import wording
from vaults.side_effects.limits import Stewards, shifts


class Consent(Schema):
    ask: Annotated[bool, Field(description="Whether to refuse with `side_effects` if there are any.")] = False
    agreed: Annotated[str, Field(description="The `details.id` of that refusal, to go ahead.")] = ""
    shown: Annotated[str, Field(description="Stands for what the caller was shown as about to go.")] = ""


class SideEffects(Conflict):
    code = "side_effects"

    def __init__(self, id: str, lines: list[wording.Line], note: str) -> None:
        super().__init__(" ".join(map(wording.as_text, lines)))
        self.details = {"id": id, "lines": lines, "note": note}


def stamp(grants: Iterable[Grant]) -> str:
    """Stands for these grants with their present terms."""
    return digest_of(grant.stamp for grant in grants)


def beside(grant_id: UUID) -> Q:
    """Matches a grant, and the other one that its target may hold on its resource."""
    this = Grant.objects.filter(id=grant_id)
    return Q(resource_id=Subquery(this.values("resource_id")), target_id=Subquery(this.values("target_id")))


@contextmanager
def asking_first(
    actor: Actor, consent: Consent, *, at_stake: Q | None = None, invites_shown: bool = False
) -> Iterator[None]:
    """Wraps an action, and rolls it back if it has side effects other than those that were agreed to.

    They are read from what the action really did, so they follow its rules, and only someone who may make the
    change learns them. `at_stake` matches the grants that it may replace or delete. `invites_shown` is for a
    screen that says by itself that invites end.
    """
    if not consent.ask:
        yield
        return
    with audited(actor, sweep=False):
        # Read first, since the change may take away the access by which they know the names.
        viewer, now = reach_of(actor), timezone.now()
        staked = live_grants(at=now).filter(at_stake) if at_stake else Grant.objects.none()
        grants, before = list(with_names(staked)), Stewards(actor.team_id, now)
        invites = {} if invites_shown else _open_invites(actor.team_id, now)
        yield
        after = Stewards(actor.team_id, now)
        lost = _unshown(_gone(grants), consent.shown)
        ended = invites.keys() - _open_invites(actor.team_id, now).keys()
        shifted = list(shifts(before, after))
        # The ids of invitees and the ends of new grants differ at each try, so they are no part of the id.
        invitees = after.invited.keys() - before.invited.keys()
        facts = [*(grant.stamp for grant in lost), *ended] + [
            (each.person.id in invitees or each.person.id, each.resource_id, rights.value, bool(starts))
            for each in shifted
            for rights, starts in [each.outcome]
        ]
        if facts and (id := digest_of(facts)) != consent.agreed:
            lines = [
                *wording.about_grants(viewer, lost),
                *wording.about_shifts(viewer, shifted, invitees),
                *wording.about_invites(invites[each] for each in ended),
            ]
            raise SideEffects(id, lines, wording.RULE if shifted else "")


def _gone(grants: list[Grant]) -> list[Grant]:
    left = {grant.stamp for grant in Grant.objects.filter(id__in=[grant.id for grant in grants])}
    return [grant for grant in grants if grant.stamp not in left]


def _unshown(lost: list[Grant], shown: str) -> list[Grant]:
    """A screen shows either all the grants that go, or the one that it is about."""
    return [] if shown == stamp(lost) else [grant for grant in lost if shown != grant.stamp]


def _open_invites(team_id: UUID, now: datetime) -> dict[UUID, str]:
    """The name of each one's maker."""
    invites = Invite.objects.filter(team=team_id, locked__isnull=False)
    lasting = invites.exclude(accepted_at=None, expires_at__lte=now)
    return dict(lasting.values_list("id", "created_by__name"))
