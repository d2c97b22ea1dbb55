from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import datetime
from functools import cached_property, reduce
from operator import or_
from typing import TypeVar
from uuid import UUID

from django.db.models import Q, QuerySet
from django.utils import timezone

from argon_core.database.prepared import Among, Parameter, Prepared
from argon_core.database.statements import Query
from argon_core.errors import Forbidden, NotFound
from audit.actor import Actor
from teams.access import Person, person_of, person_query
from teams.models import Role
from vaults.access.rules import is_steward, live_grants, resolve
from vaults.emergency.clocks import opened_for
from vaults.models import Entry, EntryCount, Folder, Grant, Resource, Rights, Vault

R = TypeVar("R", bound=Resource)
# A grant's rights, and when it expires.
Term = tuple[int, datetime | None]

_LACKING = {
    Rights.WRITE: "You can view this, but not change it.",
    Rights.ADMIN: "Only someone who can manage this may do that.",
}

# Only a guess at whose grants to read ahead. Rights always follow the groups that are read under the lock.
_last_principals: dict[UUID, list[UUID]] = {}


def reach_of(actor: Actor) -> "Reach":
    return Reach(person_of(actor))


def entry_queries(actor: Actor, entry_id: UUID) -> list[Query]:
    """What `reach_of(actor).entry(entry_id)` reads first."""
    principal_ids = _last_principals.get(actor.user_id, [actor.user_id])
    return [person_query(actor), _entries_among.query([entry_id]), _grants_to.query(principal_ids)]


class Reach:
    """What one person can get at, at this moment. Protected objects are fetched no other way."""

    def __init__(self, person: Person) -> None:
        self.person = person

    @cached_property
    def _terms(self) -> dict[UUID, list[Term]]:
        """The live grants on each resource itself, to the person or to their groups."""
        terms: dict[UUID, list[Term]] = defaultdict(list)
        if self.person.confirmed:
            principal_ids = _last_principals[self.person.id] = list(self.person.principal_ids)
            found, now = _grants_to(principal_ids), timezone.now()
            for resource_id, rights, expires_at in found:
                if expires_at is None or expires_at > now:
                    terms[resource_id].append((rights, expires_at))
        return dict(terms)

    @cached_property
    def granted(self) -> dict[UUID, int]:
        """The rights that those grants add up to."""
        return {id: reduce(or_, (rights for rights, _ in terms)) for id, terms in self._terms.items()}

    def terms_on(self, resource_ids: Iterable[UUID]) -> list[Term]:
        return [term for id in resource_ids for term in self._terms.get(id, ())]

    @cached_property
    def managed_by_joining(self) -> dict[UUID, list[datetime | None]]:
        """Where a custom group has Can manage, and until when, if they are someone who can join any."""
        found: dict[UUID, list[datetime | None]] = {}
        if self.person.role >= Role.MANAGER:
            grants = live_grants().filter(group__team=self.person.team_id, group__is_system=False)
            for id, until in grants.filter(rights__gte=Rights.ADMIN).values_list("resource_id", "expires_at"):
                found.setdefault(id, []).append(until)
        return found

    @cached_property
    def entrusted_ids(self) -> frozenset[UUID]:
        """Other people's personal vaults that emergency access has opened to them."""
        person = self.person
        is_eligible = person.confirmed and not person.is_service
        return opened_for(person.id, person.team_id) if is_eligible else frozenset()

    def is_entrusted(self, vault: Vault) -> bool:
        return vault.personal and vault.owner_id != self.person.id and vault.id in self.entrusted_ids

    def rights(self, resource: Resource) -> Rights:
        if self.is_entrusted(resource.vault):
            return Rights.READ
        return resolve(self.person, resource.vault, (self.granted.get(id, 0) for id in resource.lineage))

    def may_manage(self, resource: Resource) -> bool:
        """Whether they can see and change its grants."""
        if resource.vault.personal:
            return False
        return Rights.ADMIN in self.rights(resource) or is_steward(self.person, resource.vault)

    def sees_audience(self, resource: Resource) -> bool:
        """Whether they are told who else has access. A folder or an entry alone shows nothing around it."""
        return not resource.vault.personal and (
            self.may_manage(resource) or bool(self.rights(resource.vault))
        )

    def check(self, resource: R | None, id: UUID, need: Rights) -> R:
        if not resource or not (rights := self.rights(resource)):
            raise NotFound(target_id=id)
        for right, message in _LACKING.items():
            if right in need and right not in rights:
                raise self.forbid(message, resource)
        return resource

    def forbid(self, message: str, resource: Resource) -> Forbidden:
        # Denials go to the team's log, which does not tell of personal vaults.
        if resource.vault.personal:
            return Forbidden(message)
        return Forbidden(message, target_id=resource.id, vault_id=resource.vault.id)

    def vault(self, id: UUID, need: Rights = Rights.READ) -> Vault:
        return self.check(Vault.objects.filter(id=id).first(), id, need)

    def folder(self, id: UUID, need: Rights = Rights.READ) -> Folder:
        return self.check(_folders().filter(id=id).first(), id, need)

    def container(self, vault_id: UUID, folder_id: UUID | None, need: Rights = Rights.READ) -> Vault | Folder:
        if not folder_id:
            return self.vault(vault_id, need)
        return self.check(_folders().filter(id=folder_id, vault=vault_id).first(), folder_id, need)

    def containers(
        self, vault_id: UUID, folder_ids: Collection[UUID | None], need: Rights
    ) -> dict[UUID | None, Vault | Folder]:
        """Several places in one vault. None stands for its root."""
        found = _folders().filter(vault=vault_id).in_bulk([id for id in folder_ids if id])
        return {
            id: self.check(found.get(id), id, need) if id else self.vault(vault_id, need)
            for id in set(folder_ids)
        }

    def entry(self, id: UUID, need: Rights = Rights.READ, *, trashed: bool = False) -> Entry:
        return self.these_entries([id], need, trashed=trashed)[0]

    def these_entries(
        self, ids: Collection[UUID], need: Rights = Rights.READ, *, trashed: bool = False
    ) -> list[Entry]:
        """All or nothing. Each comes with its vault and folder."""
        found = {entry.id: entry for entry in _entries_among(list(ids)) if bool(entry.trashed_at) == trashed}
        return [self.check(found.get(id), id, need) for id in dict.fromkeys(ids)]

    def resource(self, id: UUID, need: Rights = Rights.READ) -> Resource:
        found = (
            Vault.objects.filter(id=id).first()
            or _folders().filter(id=id).first()
            or _entries().filter(id=id, trashed_at=None).first()
        )
        return self.check(found, id, need)

    def manageable(self, resource: R) -> R:
        self.check(resource, resource.id, Rights.READ)
        if self.is_entrusted(resource.vault):
            raise self.forbid("Emergency access lets you read this, but not share it.", resource)
        if resource.vault.personal:
            raise self.forbid(
                "A personal vault is yours alone. Move this to a team vault to share it.", resource
            )
        if not self.may_manage(resource):
            raise self.forbid(_LACKING[Rights.ADMIN], resource)
        return resource

    def own_vaults(self) -> QuerySet[Vault]:
        return Vault.objects.filter(personal=True, owner=self.person.id, set_aside=False)

    def vaults(self) -> QuerySet[Vault]:
        """Those that they can read as a whole."""
        person = self.person
        readable = Q(personal=True, owner=person.id, set_aside=False) | Q(id__in=self.entrusted_ids)
        if person.confirmed:
            admitted = Q() if person.role >= Role.ADMIN else Q(owner=person.id) | Q(id__in=list(self.granted))
            readable |= Q(admitted, personal=False, team=person.team_id)
        return Vault.objects.filter(readable)

    @cached_property
    def vault_ids(self) -> list[UUID]:
        return list(self.vaults().values_list("id", flat=True))

    @cached_property
    def shared_folder_ids(self) -> list[UUID]:
        """The folders that they can read in vaults that they cannot."""
        below = Folder.objects.filter(path__overlap=self._granted_inside, deleted_at=None)
        return list(below.exclude(vault__in=self.vault_ids).values_list("id", flat=True))

    def folders(self) -> QuerySet[Folder]:
        return _folders().filter(Q(vault__in=self.vault_ids) | Q(id__in=self.shared_folder_ids))

    def entries(self, *, trashed: bool | None = False) -> QuerySet[Entry]:
        """Those that they can read. With `trashed=None`, both the live and the trashed."""
        readable = Entry.objects.filter(
            Q(vault__in=self.vault_ids)
            | Q(folder__in=self.shared_folder_ids)
            | Q(id__in=self._granted_inside)
        )
        return readable if trashed is None else readable.filter(trashed_at__isnull=not trashed)

    def entry_counts(self) -> QuerySet[EntryCount]:
        """For the places that they can read. They leave out `lone_entries`."""
        return EntryCount.objects.filter(
            Q(vault_id__in=self.vault_ids) | Q(place_id__in=self.shared_folder_ids)
        )

    def lone_entries(self) -> QuerySet[Entry]:
        """The live entries that they can read in places that they cannot."""
        given = Entry.objects.filter(id__in=self._granted_inside, trashed_at=None)
        return given.exclude(vault__in=self.vault_ids).exclude(folder__in=self.shared_folder_ids)

    @property
    def _granted_inside(self) -> list[UUID]:
        return list(self.granted.keys() - set(self.vault_ids))


def _folders() -> QuerySet[Folder]:
    return Folder.objects.select_related("vault").filter(deleted_at=None)


def _entries() -> QuerySet[Entry]:
    return Entry.objects.select_related("vault", "folder")


@Prepared
def _entries_among(ids: Parameter) -> QuerySet[Entry]:
    return _entries().filter(Among("id", ids))


@Prepared
def _grants_to(target_ids: Parameter) -> QuerySet[Grant, tuple[UUID, int, datetime | None]]:
    """Expired ones too: a request that waits for the lock must go by the time when it has it."""
    found = Grant.objects.filter(Among("target_id", target_ids))
    return found.values_list("resource_id", "rights", "expires_at")
