from collections.abc import Collection
from uuid import UUID

from accounts.keys import bundles, staleness
from accounts.keys.bundles import Edge, NewKey
from accounts.schemas import Bundle
from argon_core.errors import Invalid
from audit.actor import Actor
from audit.trail import Trail, audited
from teams import access as team_access
from teams.models import Membership, Role
from vaults import events
from vaults.access import reach_of
from vaults.actions.ending_invites import void_unbacked_invites
from vaults.actions.trash import destroy_entries
from vaults.emergency.ending import uncover
from vaults.models import Entry, Folder, Grant, Rights, Vault
from vaults.recording import record


def create_vault(*, actor: Actor, id: UUID, name: str, personal: bool, bundle: Bundle) -> None:
    with audited(actor) as trail:
        person = team_access.person_of(actor)
        vault = Vault(id=id, team_id=person.team_id, name=name, personal=personal, owner_id=person.id)
        edges = [Edge(id, person.id)]
        if personal:
            person.require(Role.MEMBER)
        else:
            person.require_keys(Role.MANAGER)
            edges.append(Edge(id, person.team.admins_id))
        bundles.store(actor, bundle, new=[NewKey(vault.kind, id)], edges=edges)
        add_vault(trail, vault)


def add_vault(trail: Trail, vault: Vault) -> None:
    vault.save(force_insert=True)
    record(trail, events.VAULT_CREATED, vault)


def rename_vault(*, actor: Actor, vault_id: UUID, name: str) -> None:
    with audited(actor) as trail:
        vault = reach_of(actor).vault(vault_id, Rights.ADMIN)
        before, vault.name = vault.name, name
        vault.save(update_fields=["name"])
        record(trail, events.VAULT_RENAMED, vault, {"before": before, "after": name})


def delete_vault(*, actor: Actor, vault_id: UUID) -> None:
    with audited(actor) as trail:
        destroy_vaults(trail, [reach_of(actor).vault(vault_id, Rights.ADMIN)])


def destroy_vaults(trail: Trail, vaults: Collection[Vault]) -> None:
    for vault in vaults:
        entry_ids = list(Entry.objects.filter(vault=vault).values_list("id", flat=True))
        record(trail, events.VAULT_DELETED, vault, {"entries": len(entry_ids)})
        uncover(trail, vault)
        destroy_entries(entry_ids)
        folders = Folder.objects.filter(vault=vault)
        staleness.destroy([vault.id, *folders.values_list("id", flat=True)])
        folders.delete()
        vault.delete()


def change_owner(*, actor: Actor, vault_id: UUID, user_id: UUID, bundle: Bundle) -> None:
    with audited(actor) as trail:
        reach = reach_of(actor)
        vault = reach.manageable(reach.vault(vault_id))
        if vault.owner_id != reach.person.id:
            reach.person.require(Role.ADMIN)
        pass_vaults(trail, [vault], team_access.confirmed_member(reach.person, user_id), bundle)
        void_unbacked_invites(trail)


def pass_vaults(
    trail: Trail,
    vaults: Collection[Vault],
    heir: Membership,
    bundle: Bundle,
    unreadable: Collection[UUID] = (),
) -> None:
    if heir.user.is_service or any(vault.owner_id == heir.user_id for vault in vaults):
        raise Invalid("Choose another person in the team.", field="heir")
    edges = [Edge(vault.id, heir.user_id) for vault in vaults if vault.id not in unreadable]
    bundles.store(trail.actor, bundle, edges=edges)
    for vault in vaults:
        former, vault.owner = vault.owner, heir.user
        vault.save(update_fields=["owner"])
        if not Grant.objects.filter(vault=vault, user=former).exists():
            staleness.take_away(staleness.between(vault.id, former.membership.holder_id))
        record(trail, events.VAULT_PASSED, vault, {"before": former.name, "after": heir.user.name})
