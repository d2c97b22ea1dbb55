"""Taking emergency access away, and what other changes do to it."""

from collections.abc import Collection, Iterable
from datetime import timedelta
from uuid import UUID

from django.db.models import F, Q

from accounts.keys import staleness
from accounts.models import Policy, User
from audit.trail import Trail
from vaults.emergency import clocks, events
from vaults.emergency.log_and_mail import record, send_mail
from vaults.models import EmergencyAccess, Favorite, Vault
from vaults.models.emergency import INACTIVITY_DAYS


def withdraw(contact_id: UUID, vaults: Collection[Vault]) -> None:
    """Takes these vaults' envelopes and favorites away from a contact.

    The keys go stale even if access never opened, since backups hold the envelopes.
    """
    for vault in vaults:
        staleness.take_away(staleness.between(vault.id, contact_id))
    Favorite.objects.filter(user=contact_id, entry__vault__in=vaults).delete()


def end(trail: Trail, ending: Iterable[EmergencyAccess], reason: str) -> None:
    for access in ending:
        owner, contact = access.owner, access.contact
        withdraw(contact.id, list(access.vaults.all()))
        record(trail, events.ENDED, access, reason=reason, was_open=bool(access.recorded_at))
        access.delete()
        text = f"It ended because {reason}."
        if trail.actor.id != owner.id:
            send_mail(owner, f"{contact.name} is no longer your emergency contact", text)
        if trail.actor.id != contact.id:
            send_mail(contact, f"You are no longer an emergency contact of {owner.name}", text)


def end_to_and_by(trail: Trail, user: User, reason: str) -> None:
    end(trail, clocks.in_team(user.team_id).filter(Q(owner=user) | Q(contact=user)), reason)


def uncover(trail: Trail, vault: Vault, **whose: UUID) -> None:
    """Takes a vault out of emergency access.

    A contact keeps their other vaults. With none left, their access ends.
    """
    for access in clocks.in_team(vault.team_id).filter(vaults=vault, **whose):
        access.vaults.remove(vault)
        withdraw(access.contact_id, [vault])
        if not access.vaults.exists():
            end(trail, [access], "it covers no vault any more")


def apply_policy(trail: Trail, policy: Policy) -> None:
    """Ends all emergency access if the policy forbids it, or else lengthens periods that are too short.

    Periods only ever grow here, so no change of policy gets anyone in sooner.
    """
    everyone = clocks.in_team(policy.team_id)
    if not policy.allow_emergency_access:
        end(trail, everyone, "the team’s policy no longer allows it")
        return
    shortest = policy.emergency_wait
    closed = clocks.still_closed(everyone)
    closed.filter(wait__lt=shortest).update(wait=shortest, wait_ends_at=F("requested_at") + shortest)
    inactivity = timedelta(days=min(days for days in INACTIVITY_DAYS if days >= shortest.days))
    closed.filter(inactivity__lt=inactivity).update(
        inactivity=inactivity, inactivity_ends_at=F("inactivity_ends_at") - F("inactivity") + inactivity
    )
