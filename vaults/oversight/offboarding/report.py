"""The offboarding report: which of the team's present secrets someone knows, and which they could know.

Where the log leaves doubt, an entry counts as known.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import NamedTuple
from uuid import UUID

from django.db.models import F, Max, QuerySet

from accounts.models import Token, User
from argon_client.audit.record import Record
from audit.reading import events_of, records, scope
from audit.timestamps import time_of
from teams import access
from teams.access import Person, person_with
from teams.models import Membership, Role
from vaults import events
from vaults.access import Reach
from vaults.models import Departure, Entry, Version
from vaults.oversight.usage import WITH_LATEST_VERSION, last_per_entry, log_start, names
from vaults.sharing import events as sharing_events

WROTE = "Wrote it"
HAD_IT = "Had it in a personal vault"
HOW = {
    events.ITEM_VIEWED.name: "Opened it",
    events.ITEMS_EXPORTED.name: "Exported it",
    events.ITEMS_CHECKED.name: "Opened it for a health check",
    events.VERSION_VIEWED.name: "Opened it in the history",
    sharing_events.COPY_OPENED.name: "Received a copy",
    sharing_events.LINK_OPENED.name: "Opened a link to it",
    events.ITEM_MOVED.name: HAD_IT,
    events.ITEM_MOVED_IN.name: HAD_IT,
}
WITH_NAMED_VERSION = (events.VERSION_VIEWED, sharing_events.COPY_OPENED, sharing_events.LINK_OPENED)
SAVES = (events.ITEM_UPDATED, events.VERSION_RESTORED)
MOVES = (events.ITEM_MOVED, events.ITEM_MOVED_IN)


class Sighting(NamedTuple):
    """An occasion on which someone saw an entry's secret.

    They saw `secret_version` if that is known, and otherwise the one that was the latest at `seq`.
    """

    entry_id: UUID
    at: datetime
    how: str
    seq: int = 0
    secret_version: int | None = None


class Origin(NamedTuple):
    """Where an entry's present secret was first written. `seq` is None if the log does not tell."""

    secret_version: int
    seq: int | None


class Known(NamedTuple):
    entry: Entry
    at: datetime
    how: str


@dataclass(frozen=True)
class Exposure:
    known: list[Known]
    reachable: QuerySet[Entry]
    # How many they have seen whose secret has changed since, and how many that are in no team vault now.
    changed_since: int
    gone: int
    log_starts_at: datetime
    log_is_cut: bool


def subject_of_report(viewer: Person, user_id: UUID) -> User:
    viewer.require(Role.AUDITOR)
    return access.former_member(viewer, user_id) or access.member(viewer, user_id).user


def team_entries(team_id: UUID) -> QuerySet[Entry]:
    entries = Entry.objects.filter(vault__team=team_id, vault__personal=False)
    return entries.select_related("vault", "folder").order_by(
        "vault__name", "folder__name", "created_at", "id"
    )


def exposure_of(user: User) -> Exposure:
    sightings = sorted(_sightings(user), key=lambda sighting: sighting.at)
    sighted = {sighting.entry_id for sighting in sightings}
    found = team_entries(user.team_id).filter(id__in=sighted).annotate(secret=F("latest__secret_version"))
    entries = {entry.id: entry for entry in found}
    origins = _origins(user.team_id, {entry.id: entry.secret for entry in found})
    latest = {
        seen.entry_id: seen
        for seen in sightings
        if seen.entry_id in entries
        and _is_of_present_secret(seen, entries[seen.entry_id], origins[seen.entry_id])
    }
    known = [Known(entry, latest[id].at, latest[id].how) for id, entry in entries.items() if id in latest]
    reachable = _reachable(user).exclude(id__in=latest)
    return Exposure(
        known, reachable, len(entries) - len(known), len(sighted) - len(entries), *log_start(user.team_id)
    )


def remember_reach(user: User) -> None:
    """Stores which team entries a member can read, for the report after their removal.

    Call it before they lose anything: afterwards the grants no longer tell.
    """
    entry_ids = list(_reachable_now(user).values_list("id", flat=True))
    Departure.objects.update_or_create(user=user, defaults={"entry_ids": entry_ids})


def _reachable(user: User) -> QuerySet[Entry]:
    if not user.removed_at:
        return _reachable_now(user)
    departure = Departure.objects.filter(user=user).first()
    then = team_entries(user.team_id).filter(id__in=departure.entry_ids if departure else [])
    # The service tokens that they made go on working until someone revokes them.
    return then.filter(secret_changed_at__lte=user.removed_at) | _reachable_now(user)


def _reachable_now(user: User) -> QuerySet[Entry]:
    """Returns the team entries that they can read, themselves or through a service token that they made.

    Whoever made a service token may have kept it.
    """
    services = Token.objects.filter(created_by=user, scope=Token.Scope.SERVICE).values_list("user", flat=True)
    readable = Entry.objects.none()
    for id in (user.id, *services):
        readable |= Reach(_as_before_a_reset(person_with(id))).entries(trashed=None)
    return team_entries(user.team_id).filter(id__in=readable.values("id"))


def _as_before_a_reset(person: Person) -> Person:
    """Treats a member whose reset is pending as confirmed, since they had their rights until the reset."""
    waits = Membership.objects.filter(user=person.id, pending_invite__member_generation__gt=1).exists()
    return replace(person, confirmed=True) if waits else person


def _sightings(user: User) -> Iterator[Sighting]:
    for use in last_per_entry(user.team_id, [user.id], WITH_LATEST_VERSION):
        yield Sighting(use.entry_id, use.at, HOW.get(use.action, WROTE), use.seq)
    for event in _read(user.team_id, actor_id=user.id, action__in=names(WITH_NAMED_VERSION)):
        if event["vault_id"]:
            version = event["metadata"].get("secret_version")
            yield _sighting(event, event["target_id"])._replace(secret_version=version)
    # A move to or from a personal vault counts as seeing the entry. What they do with it there is in their
    # personal log, which the team does not read.
    for event in _read(user.team_id, actor_id=user.id, action__in=names(MOVES)):
        if "a personal vault" in (event["metadata"].get("before"), event["metadata"].get("after")):
            yield from (_sighting(event, id) for id in event["entry_ids"] or [event["target_id"]])
    # Covers what they wrote before the log begins.
    written = Version.objects.filter(
        author=user, entry__vault__team=user.team_id, entry__vault__personal=False
    )
    for id, version, at in written.values_list("entry").annotate(Max("secret_version"), Max("created_at")):
        yield Sighting(id, at, WROTE, secret_version=version)


def _sighting(event: Record, entry_id: str) -> Sighting:
    return Sighting(UUID(entry_id), time_of(event["timestamp"]), HOW[event["action"]], event["seq"])


def _is_of_present_secret(seen: Sighting, entry: Entry, origin: Origin) -> bool:
    if seen.secret_version is not None:
        return seen.secret_version >= origin.secret_version
    # Prefers the log's order, which is exact, to timestamps from two clocks that may disagree.
    return seen.at >= entry.secret_changed_at if origin.seq is None else seen.seq >= origin.seq


def _origins(team_id: UUID, present: dict[UUID, int]) -> dict[UUID, Origin]:
    changed = [id for id, secret_version in present.items() if secret_version > 1]
    changes = {
        (UUID(event["target_id"]), event["metadata"]["secret_version"]): event
        for event in _read(team_id, target_id__in=changed, action__in=names(SAVES))
        if event["metadata"].get("secret_changed")
    }
    restored = _secret_versions(
        {id for (id, _), event in changes.items() if event["metadata"]["restored_from"]}
    )

    def origin(id: UUID, secret_version: int) -> Origin:
        event = changes.get((id, secret_version))
        # Restoring a version brings back a secret that people may have seen before.
        while event and (number := event["metadata"]["restored_from"]):
            secret_version = min(restored.get((id, number), 1), secret_version - 1)
            event = changes.get((id, secret_version))
        if event:
            return Origin(secret_version, event["seq"])
        return Origin(secret_version, None if 1 < secret_version == present[id] else 0)

    return {id: origin(id, secret_version) for id, secret_version in present.items()}


def _secret_versions(entry_ids: Collection[UUID]) -> dict[tuple[UUID, int], int]:
    versions = Version.objects.filter(entry__in=entry_ids).values_list("entry", "number", "secret_version")
    return {(id, number): secret_version for id, number, secret_version in versions}


def _read(team_id: UUID, **which: object) -> list[Record]:
    with scope(team_id):
        return records(events_of(team_id).filter(**which).order_by("seq"))
