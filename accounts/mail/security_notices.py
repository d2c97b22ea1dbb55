"""Mail that tells someone of a security event on their account, such as a new passkey or device."""

from accounts.mail import mime, outbox
from accounts.models import User


def warn(user: User, subject: str, text: str, *, page: str = "/security") -> None:
    advice = "If this was not you, change your master password and tell an Admin at once."
    outbox.notify(user, subject, f"{text} {advice}", mime.Link.to(page, "Review your account"))
