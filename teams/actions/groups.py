from uuid import UUID

from accounts.keys import bundles, certificates, staleness
from accounts.keys.bundles import Edge, NewKey
from accounts.models import Envelope, Key
from accounts.schemas import Bundle
from argon_client.format.keys import Kind
from argon_core.constraints import unless_taken
from audit.actor import Actor
from audit.catalogue import EventType
from audit.trail import Trail, audited
from teams import access, events
from teams.models import Group, GroupMember, Membership, Role
from teams.signals import access_reduced

_NAME_TAKEN = "There is already a group with that name."


def create_group(*, actor: Actor, id: UUID, name: str, bundle: Bundle) -> None:
    with audited(actor) as trail:
        access.person_of(actor).require_keys(Role.MANAGER)
        bundles.store(actor, bundle, new=[NewKey(Kind.GROUP, id, name)], edges=[Edge(id, actor.team_id)])
        with unless_taken(_NAME_TAKEN, field="name"):
            Group.objects.create(id=id, team_id=actor.team_id, name=name)
        trail.record(events.GROUP_CREATED, target_id=id, resource_name=name)


def rename_group(*, actor: Actor, group_id: UUID, name: str, certificate: bytes) -> None:
    with audited(actor) as trail:
        group = access.editable_group(access.person_of(actor), group_id)
        key = Key.objects.get(subject_id=group.id, current=True)
        certificates.attach(key, certificate, name=name)
        key.save()
        with unless_taken(_NAME_TAKEN, field="name"):
            Group.objects.filter(id=group.id).update(name=name)
        metadata = {"before": group.name, "after": name}
        trail.record(events.GROUP_RENAMED, target_id=group.id, resource_name=name, metadata=metadata)


def delete_group(*, actor: Actor, group_id: UUID) -> None:
    with audited(actor) as trail:
        group = access.editable_group(access.person_of(actor), group_id)
        staleness.take_away(staleness.held_by([group.id]))
        Envelope.objects.filter(key__subject_id=group.id).delete()
        staleness.retire([group.id])
        members = [str(id) for id in group.members.values_list("id", flat=True)]
        trail.record(
            events.GROUP_DELETED, target_id=group.id, resource_name=group.name, metadata={"members": members}
        )
        group.delete()
        access_reduced.send(Group, trail=trail, demoted_id=None)


def add_to_group(*, actor: Actor, group_id: UUID, user_id: UUID, bundle: Bundle) -> None:
    with audited(actor) as trail:
        person = access.person_of(actor)
        group = access.editable_group(person, group_id)
        membership = access.confirmed_member(person, user_id)
        bundles.store(actor, bundle, edges=[Edge(group.id, user_id)])
        _, added = GroupMember.objects.get_or_create(group=group, user_id=user_id)
        if added:
            _record(trail, events.GROUP_JOINED, group, membership)


def remove_from_group(*, actor: Actor, group_id: UUID, user_id: UUID) -> None:
    with audited(actor) as trail:
        person = access.person_of(actor)
        group = access.editable_group(person, group_id)
        membership = access.member(person, user_id)
        removed, _ = GroupMember.objects.filter(group=group, user=user_id).delete()
        if removed:
            staleness.take_away(staleness.between(group.id, membership.holder_id))
            _record(trail, events.GROUP_LEFT, group, membership)
            access_reduced.send(Group, trail=trail, demoted_id=None)


def _record(trail: Trail, event_type: EventType, group: Group, membership: Membership) -> None:
    metadata = {
        "member": membership.user.name,
        "member_id": str(membership.user_id),
        "own_access": event_type == events.GROUP_JOINED and membership.user_id == trail.actor.id,
    }
    trail.record(event_type, target_id=group.id, resource_name=group.name, metadata=metadata)
