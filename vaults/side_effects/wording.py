"""Puts side effects into sentences, with only the names that the viewer may see."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import UTC, datetime
from uuid import UUID

from teams.models import Role
from vaults.access import Reach
from vaults.models import Entry, Folder, Grant, Resource, Rights
from vaults.side_effects.limits import Outcome, Shift
from vaults.views.wording import Wording

MOST_NAMED = 8
MOST_LINES = 10
RULE = (
    "Admins and a vault’s owner have every right where they hold no grant. With a grant, their own or a "
    "group’s, they have only what it gives, until it ends. They can always change grants."
)

# A part has `text`. With `time` or `entry`, a browser shows the local time or the entry's title in its place.
Part = dict[str, str]
Line = list[Part]


def about_grants(viewer: Reach, lost: Sequence[Grant]) -> list[Line]:
    wording = Wording(viewer, [grant.resource for grant in lost])
    return _at_most([_about_grant(wording, grant) for grant in lost])


def _about_grant(wording: Wording, grant: Grant) -> Line:
    end = [" until ", _time(grant.expires_at)] if grant.expires_at else [" with no expiry"]
    return _line(
        f"{grant.target_name} loses the grant “{grant.label}” on ",
        _name(wording, grant.resource),
        *([f" {grant.waiting_term}"] if grant.hours else end),
        f", which {grant.granted_by.name} gave.",
    )


def about_invites(makers: Iterable[str]) -> list[Line]:
    return _at_most(
        [
            _line(
                f"{'An invite' if count == 1 else f'{count} invites'} that {maker} made will end, "
                f"since they can no longer give what {'it holds' if count == 1 else 'they hold'}."
            )
            for maker, count in sorted(Counter(makers).items())
        ]
    )


def about_shifts(viewer: Reach, shifts: Sequence[Shift], invitees: Collection[UUID]) -> list[Line]:
    """One line for each set of people who fare alike. `invitees` are those whom this very change invites."""
    resources = _resources_of(shifts)
    wording = Wording(viewer, resources.values())
    people: dict[tuple[Outcome, UUID], list[str]] = defaultdict(list)
    for shift in shifts:
        who = "Each Admin whom you invite" if shift.person.id in invitees else _who(viewer, shift)
        people[shift.outcome, shift.resource_id].append(who)
    places: dict[tuple[tuple[str, ...], Outcome], list[Part]] = defaultdict(list)
    for (outcome, id), names in people.items():
        places[tuple(sorted(names)), outcome].append(_name(wording, resources[id]))
    lines = [
        _line(
            *_listed(names),
            f" will {'get more access:' if rights == Rights.ALL else 'have only'} “{rights.label}” on ",
            *_listed(sorted(where, key=lambda part: part["text"].casefold())),
            *(_line(", from ", _time(starts)) if starts else []),
            ".",
        )
        for (names, (rights, starts)), where in places.items()
    ]
    return _at_most(sorted(lines, key=as_text))


def as_text(line: Line) -> str:
    return "".join(part["text"] for part in line)


def _resources_of(shifts: Sequence[Shift]) -> dict[UUID, Resource]:
    vaults = {shift.vault.id: shift.vault for shift in shifts}
    inside = {shift.resource_id for shift in shifts} - vaults.keys()
    folders = Folder.objects.select_related("vault").in_bulk(inside)
    return {**vaults, **folders, **Entry.objects.select_related("vault", "folder").in_bulk(inside)}


def _who(viewer: Reach, shift: Shift) -> str:
    person = shift.person
    position = Role(person.role).label if person.role >= Role.ADMIN else "vault’s owner"
    return f"{'You' if person.id == viewer.person.id else person.name} ({position})"


def _name(wording: Wording, resource: Resource) -> Part:
    entry = {"entry": str(resource.id)} if isinstance(resource, Entry) else {}
    return {"text": wording.plain(resource), **entry}


def _time(moment: datetime) -> Part:
    return {"text": f"{moment.astimezone(UTC):%Y-%m-%d %H:%M} UTC", "time": moment.isoformat()}


def _line(*parts: str | Part) -> Line:
    return [{"text": part} if isinstance(part, str) else part for part in parts]


def _listed(items: Sequence[str | Part]) -> Iterator[str | Part]:
    named = [*items[:MOST_NAMED], f"{len(items) - MOST_NAMED} more"] if len(items) > MOST_NAMED else items
    for number, item in enumerate(named):
        if number:
            yield " and " if number == len(named) - 1 else ", "
        yield item


def _at_most(lines: list[Line]) -> list[Line]:
    more = len(lines) - MOST_LINES
    return [*lines[:MOST_LINES], _line(f"And {more} more of this kind.")] if more > 0 else lines
