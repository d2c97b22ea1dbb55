"""Asks for the master password or a passkey again before something sensitive."""

from datetime import timedelta

from django.http import HttpRequest
from django.utils import timezone

from accounts.callers import caller_of
from argon_core.errors import Refusal

RECENT = timedelta(minutes=5)


class ReauthenticationNeeded(Refusal):
    status = 403
    code = "reauthentication_needed"


def require_recent_proof(request: HttpRequest) -> None:
    """Signing in and unlocking both count. A token has no session, and nobody there to ask."""
    session = caller_of(request).session
    if session and timezone.now() - session.proven_at > RECENT:
        raise ReauthenticationNeeded("Enter your master password again to do this.")
