"""Mail that tells someone of a change to how their account is opened."""

from django.conf import settings

from accounts.actions import mail
from accounts.models import User


def tell(user: User, subject: str, text: str, *, page: str = "/security") -> None:
    if user.email:
        mail.queue(
            team_id=user.team_id,
            recipient=user.email,
            subject=subject,
            text=f"{text} If this was not you, change your master password and tell an Admin at once.",
            link=mail.Link("Review your account", settings.ARGON_PUBLIC_URL + page),
        )
