"""The log's record and the mail about one step. Neither names a personal vault."""

from django.conf import settings
from django.urls import reverse

from accounts.actions import mail
from accounts.models import User
from audit.catalogue import Action
from audit.trail import Trail
from vaults.models import EmergencyAccess


def record(trail: Trail, action: Action, access: EmergencyAccess, **metadata: object) -> None:
    trail.record(
        action,
        target_id=access.owner_id,
        resource_name=access.owner.name,
        metadata={"contact": access.contact.name, "contact_id": str(access.contact_id), **metadata},
    )


def tell(user: User, subject: str, text: str) -> None:
    if user.email:
        link = mail.Link("Review emergency access", settings.ARGON_PUBLIC_URL + reverse("emergency_access"))
        mail.queue(team_id=user.team_id, recipient=user.email, subject=subject, text=text, link=link)


def opening_time(access: EmergencyAccess) -> str:
    return f"{access.opens_at:%H:%M UTC on %d %B %Y}"
