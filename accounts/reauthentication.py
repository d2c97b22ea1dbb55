"""Asks for the master password or a passkey again before something sensitive."""

from django.http import HttpRequest

from accounts.callers import caller_of
from argon_core.errors import ReauthenticationNeeded
from audit.actor import RECENT, actor_of

__all__ = ["RECENT", "ReauthenticationNeeded", "require_recent_proof"]


def require_recent_proof(request: HttpRequest) -> None:
    """Refuses unless the session has authenticated recently.

    Use it in a view or a route. An action calls `Actor.require_recent_proof`.
    """
    caller_of(request).acting(actor_of(request)).require_recent_proof()
