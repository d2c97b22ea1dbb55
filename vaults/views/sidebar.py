"""The vaults and folders that a person can read, as a tree with counts."""

from dataclasses import dataclass, field
from datetime import datetime
from uuid import UUID

from django.db.models import Count, Max, Q

from vaults.access import Reach
from vaults.access.rules import is_steward, live_grants
from vaults.models import Folder, Rights, Vault
from vaults.views.frames import address_of


@dataclass
class Branch:
    place: Vault | Folder
    writable: bool
    name: str
    trail: str
    entries: int = 0
    trashed: int = 0
    expires_at: datetime | None = None
    children: list["Branch"] = field(default_factory=list)

    @property
    def address(self) -> str:
        return address_of(self.place)

    @property
    def is_vault(self) -> bool:
        return isinstance(self.place, Vault)

    def as_json(self) -> dict[str, object]:
        return {
            "id": self.place.id,
            "vault": self.place.vault.id,
            "name": self.name,
            "trail": self.trail,
            "writable": self.writable,
            "children": [child.as_json() for child in self.children],
        }


class Sidebar:
    def __init__(self, reach: Reach) -> None:
        self.vaults: list[Branch] = []
        self.entrusted: list[Branch] = []
        self.shared_folders: list[Branch] = []
        self.entries = self.shared_entries = 0
        self.favorites = reach.entries().filter(favorites__user=reach.person.id).count()
        self._reach = reach
        self._branches: dict[UUID, Branch] = {}
        for vault in sorted(reach.vaults(), key=lambda vault: (not vault.personal, vault.name.casefold())):
            (self.entrusted if reach.is_entrusted(vault) else self.vaults).append(self._add(vault, None))
        for folder in sorted(reach.folders(), key=lambda folder: (len(folder.path), folder.name.casefold())):
            parent = self._branches.get(folder.parent_id or folder.vault_id)
            (parent.children if parent else self.shared_folders).append(self._add(folder, parent))
        self._count()
        self._note_expiries()

    def as_json(self) -> dict[str, object]:
        """Returns the trees as data, which static/src/elements/vault/places.ts reads."""
        trees = {"shared_folders": self.shared_folders, "vaults": self.vaults, "entrusted": self.entrusted}
        return {name: [branch.as_json() for branch in branches] for name, branches in trees.items()}

    def _add(self, place: Vault | Folder, parent: Branch | None) -> Branch:
        entrusted = self._reach.is_entrusted(place.vault)
        name = f"{place.vault.owner.name}’s {place.name}" if entrusted and not parent else place.name
        # An entrusted vault's trail has no slash: a row shows only what follows the last one, and must still
        # say whose vault it is.
        trail = f"{parent.trail} {'›' if entrusted else '/'} {name}" if parent else name
        self._branches[place.id] = Branch(place, Rights.WRITE in self._reach.rights(place), name, trail)
        return self._branches[place.id]

    def _count(self) -> None:
        self.entries = self.shared_entries = self._reach.lone_entries().count()
        counts = self._reach.entry_counts().values_list("vault_id", "place_id", "live", "trashed")
        for vault_id, place_id, live, trashed in counts:
            self.entries += live
            if vault_id not in self._branches:
                self.shared_entries += live
            own = self._branches.get(place_id)
            for branch in filter(None, map(self._branches.get, own.place.lineage if own else [vault_id])):
                branch.entries += live
                branch.trashed += trashed

    def _note_expiries(self) -> None:
        """Sets `expires_at` on each top-level branch that will disappear, as all its grants expire."""
        person = self._reach.person
        grants = live_grants().filter(target_id__in=person.principal_ids).values_list("resource_id")
        ends = grants.annotate(last=Max("expires_at"), standing=Count("id", filter=Q(expires_at=None)))
        ending = {resource_id: last for resource_id, last, standing in ends if not standing}
        for branch in (*self.vaults, *self.shared_folders):
            if not is_steward(person, branch.place.vault):
                branch.expires_at = ending.get(branch.place.id)
