"""Finds the stewards whose rights a change lowers or raises against expectation.

A steward has every right only where they hold no grant. So gaining a grant can lower their rights, and losing
one can raise them.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import NamedTuple
from uuid import UUID

from django.db.models import Q
from django.db.models.functions import Coalesce

from accounts.models import User
from teams.access import PERSON_COLUMNS, Person, person_from, with_principals
from teams.models import Invite, Role
from vaults.access.reach import Term
from vaults.access.rules import is_steward, live_grants, resolve
from vaults.models import Rights, Vault

Lineage = tuple[UUID, ...]


class Outcome(NamedTuple):
    # Less than every right where a grant comes to limit them, and every right where that ends.
    rights: Rights
    # None if it holds at once. Otherwise it waits for a grant to expire.
    starts: datetime | None


@dataclass(frozen=True)
class Shift:
    person: Person
    vault: Vault
    resource_id: UUID
    outcome: Outcome


class Stewards:
    """A team's stewards and their grants, as they are when this is made.

    Whoever is invited or unconfirmed counts as confirmed, since no screen asks when they become so.
    """

    def __init__(self, team_id: UUID, now: datetime) -> None:
        self.now = now
        self.vaults = Vault.objects.filter(team=team_id, personal=False).in_bulk()
        self.invited = {person.id: person for person in _invited_admins(team_id, now)}
        owners = {vault.owner_id for vault in self.vaults.values()}
        users = User.objects.filter(Q(membership__role__gte=Role.ADMIN) | Q(id__in=owners), team_id=team_id)
        members = map(person_from, with_principals(users).values_list(*PERSON_COLUMNS))
        self.people = self.invited | {person.id: replace(person, confirmed=True) for person in members}
        # By target, and then by vault.
        self.grants: dict[UUID, dict[UUID, set[tuple[Lineage, Term]]]] = defaultdict(lambda: defaultdict(set))
        self._read_grants()

    def _read_grants(self) -> None:
        targets = {id for person in self.people.values() for id in person.principal_ids}
        rows = (
            live_grants(at=self.now)
            .filter(target_id__in=targets)
            .annotate(top=Coalesce("vault", "folder__vault", "entry__vault"))
            .annotate(path=Coalesce("folder__path", "entry__folder__path"))
            .values_list("target_id", "top", "path", "entry", "rights", "expires_at", "hours")
        )
        for target_id, vault_id, path, entry_id, rights, expires_at, hours in rows:
            lineage = (vault_id, *(path or ()), *filter(None, [entry_id]))
            end = self.now + timedelta(hours=hours) if hours else expires_at
            # A browser rounds a time that it sends back unchanged.
            self.grants[target_id][vault_id].add((lineage, (rights, end and end.replace(microsecond=0))))

    def terms(self, person: Person, vault_id: UUID) -> dict[Lineage, list[Term]]:
        found = defaultdict(list)
        for id in person.principal_ids:
            for lineage, term in self.grants[id].get(vault_id, ()):
                found[lineage].append(term)
        return found


def _invited_admins(team_id: UUID, now: datetime) -> Iterator[Person]:
    unused = Invite.objects.filter(team=team_id, accepted_at=None, member_generation=1, expires_at__gt=now)
    for invite in unused.filter(role=Role.ADMIN).select_related("team").prefetch_related("groups"):
        # Until they join, their own grants name the invite.
        targets = (invite.id, invite.team.admins_id, *(group.id for group in invite.groups.all()))
        yield Person(invite.member_id, invite.email, team_id, False, Role.ADMIN, True, targets)


def shifts(before: Stewards, after: Stewards) -> Iterator[Shift]:
    """Compares two states. What merely follows from the vault or folder above is left out."""
    for person, vault in _touched(before, after):
        earlier = before.people.get(person.id)
        # Whoever has just gained a position is expected to have every right, whatever they had.
        is_new = not earlier or _position(person, vault) - _position(earlier, before.vaults[vault.id])
        old = before.terms(earlier, vault.id) if earlier and not is_new else {}
        new = after.terms(person, vault.id)
        # An entry's lineage changes when its folder is deleted.
        was_at, is_at = ({lineage[-1]: lineage for lineage in each} for each in ([*new, *old], [*old, *new]))
        for id in is_at:
            here, above = (
                _outcome(person, vault, _covering(old, was_at[id][:end]), _covering(new, is_at[id][:end]))
                for end in (None, -1)
            )
            if here and here != above:
                yield Shift(person, vault, id, here)


def _touched(before: Stewards, after: Stewards) -> Iterator[tuple[Person, Vault]]:
    """Pairs each steward with the vaults in which their grants or their position may have changed."""
    changed = {
        target: {id for id in old.keys() | new.keys() if old.get(id) != new.get(id)}
        for target in before.grants.keys() | after.grants.keys()
        for old, new in [(before.grants[target], after.grants[target])]
    }
    passed = {id for id, vault in after.vaults.items() if vault.owner_id != before.vaults[id].owner_id}
    for person in after.people.values():
        ids = passed.union(*(changed.get(id, ()) for id in person.principal_ids))
        for id in ids if person == before.people.get(person.id) else after.vaults:
            if is_steward(person, after.vaults[id]):
                yield person, after.vaults[id]


def _position(person: Person, vault: Vault) -> set[str]:
    holds = {
        "vault": vault.owner_id == person.id,
        "admin": person.role >= Role.ADMIN,
        "team": person.role == Role.OWNER,
    }
    return {name for name, held in holds.items() if held}


def _covering(terms: dict[Lineage, list[Term]], lineage: Lineage) -> list[Term]:
    return [term for depth in range(len(lineage)) for term in terms.get(lineage[: depth + 1], ())]


def _outcome(steward: Person, vault: Vault, old: Sequence[Term], new: Sequence[Term]) -> Outcome | None:
    """The first surprise: now, or else after an expiry, since rights change only then."""
    for moment in (None, *sorted({end for _, end in (*old, *new) if end})):
        had, has = (
            [rights for rights, end in terms if not (moment and end and end <= moment)]
            for terms in (old, new)
        )
        was_limited, rights = resolve(steward, vault, had) != Rights.ALL, resolve(steward, vault, has)
        if (not has) if was_limited else rights != Rights.ALL:
            return Outcome(rights, moment)
    return None
