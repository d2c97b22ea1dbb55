from accounts.models.keys import Envelope, Key
from accounts.models.mail import MailServer, OutgoingMail
from accounts.models.sessions import FailedAttempt, Session, ThrottledAttempts, Token
from accounts.models.users import Credential, User

__all__ = [
    "Credential",
    "Envelope",
    "FailedAttempt",
    "Key",
    "MailServer",
    "OutgoingMail",
    "Session",
    "ThrottledAttempts",
    "Token",
    "User",
]
