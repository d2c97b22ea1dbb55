"""A session's bearer token, encrypted under the root secret so that its holder can use it for one purpose."""

from base64 import urlsafe_b64decode, urlsafe_b64encode
from typing import Literal

from argon_core import root_secret

Purpose = Literal["browser", "lock", "sign-out"]


def wrap(purpose: Purpose, bearer: str) -> str:
    encrypted = root_secret.encrypt("bearer", bearer.encode(), context=purpose.encode())
    return urlsafe_b64encode(encrypted).decode().rstrip("=")


def unwrap(purpose: Purpose, wrapped: str) -> str:
    """Decrypts a wrapped bearer token. Returns "" if this server did not wrap it for that purpose."""
    try:
        encrypted = urlsafe_b64decode(wrapped + "==")
        return root_secret.decrypt("bearer", encrypted, context=purpose.encode()).decode()
    except (ValueError, root_secret.Undecryptable):
        return ""
