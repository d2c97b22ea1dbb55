"""Audit events and mail about emergency access. Neither names a personal vault."""

from django.urls import reverse

from accounts import mail
from accounts.models import User
from audit.catalogue import EventType
from audit.trail import Trail
from vaults.models import EmergencyAccess


def record(trail: Trail, event_type: EventType, access: EmergencyAccess, **metadata: object) -> None:
    trail.record(
        event_type,
        target_id=access.owner_id,
        resource_name=access.owner.name,
        metadata={"contact": access.contact.name, "contact_id": str(access.contact_id), **metadata},
    )


def send_mail(user: User, subject: str, text: str) -> None:
    mail.notify(user, subject, text, mail.Link.to(reverse("emergency_access"), "Review emergency access"))


def opening_time(access: EmergencyAccess) -> str:
    return f"{access.opens_at:%H:%M UTC on %d %B %Y}"
