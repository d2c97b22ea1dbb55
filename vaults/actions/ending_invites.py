"""Ends invites, including those whose maker can no longer give what they hold.

The maker knows an invite's key, so the invite must not outlast their right to what it holds.
"""

from uuid import UUID

from accounts import mail
from accounts.keys import staleness
from audit.catalogue import EventType
from audit.trail import Trail
from teams import events
from teams.access import NO_ROLE, person_with
from teams.models import GroupMember, Invite, Membership, Role
from vaults.access import Reach
from vaults.access.audience import with_names
from vaults.models import Grant


def void_unbacked_invites(trail: Trail, *, demoted_id: UUID | None = None) -> None:
    live = Invite.objects.filter(team=trail.actor.team_id, locked__isnull=False)
    # An Admin can give anything, so only their own demotion matters.
    doubtful = live.exclude(created_by__membership__role__gte=Role.ADMIN) | live.filter(created_by=demoted_id)
    makers: dict[UUID, Reach] = {}
    for invite in doubtful.select_related("created_by"):
        maker_id = invite.created_by_id
        maker = makers[maker_id] = makers.get(maker_id) or Reach(person_with(maker_id))
        if maker_id == demoted_id or not _backs(maker, invite):
            end_invite(trail, invite, events.INVITE_VOIDED)


def end_invite(trail: Trail, invite: Invite, event_type: EventType) -> None:
    """Takes away an invite's keys, records why, and deletes it unless it was accepted or is a reset.

    Someone who has already joined through it stays, as a Member with nothing, for an Admin to confirm.
    Someone whose account was reset keeps their role and grants, and needs another reset to get the keys.
    """
    staleness.take_away(staleness.held_by([invite.id]))
    trail.record(
        event_type,
        target_id=invite.id,
        resource_name=invite.email,
        metadata={"inviter": invite.created_by.name},
    )
    if not invite.accepted_at and not invite.is_reset:
        forget_invite(invite)
        return
    staleness.retire([invite.id])
    mail.withdraw(invite.id)
    Invite.objects.filter(id=invite.id).update(locked=None)
    if not invite.is_reset:
        Grant.objects.filter(user=invite.member_id).delete()
        GroupMember.objects.filter(user=invite.member_id).delete()
        Membership.objects.filter(user=invite.member_id).update(role=Role.MEMBER)


def forget_invite(invite: Invite) -> None:
    """Deletes an invite whose key holds nothing any more.

    Its certificate stays, as it may vouch for a member.
    """
    staleness.retire([invite.id])
    mail.withdraw(invite.id)
    invite.delete()


def _backs(maker: Reach, invite: Invite) -> bool:
    if maker.person.role == NO_ROLE:
        return False
    grants = with_names(Grant.objects.filter(target_id__in=[invite.id, invite.member_id]))
    return all(maker.may_manage(grant.resource) for grant in grants)
