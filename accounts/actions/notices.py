"""Mail that tells someone of a change to how their account is opened."""

from accounts.actions import mail
from accounts.models import User


def tell(user: User, subject: str, text: str, *, page: str = "/security") -> None:
    advice = "If this was not you, change your master password and tell an Admin at once."
    mail.tell(user, subject, f"{text} {advice}", mail.Link.to(page, "Review your account"))
