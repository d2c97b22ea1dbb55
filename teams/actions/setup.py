"""The one-time links that let someone create a team."""

import secrets
from datetime import timedelta

from django.conf import settings
from django.db import connection
from django.utils import timezone

from argon_core import root_secret
from argon_core.errors import Invalid
from audit.actor import Actor, operator
from audit.trail import audited, record_refusal
from teams import events
from teams.models import SetupToken, Team

LIFETIME = timedelta(days=7)


class BadSetupLink(Invalid):
    code = "bad_link"

    def __init__(self) -> None:
        super().__init__("This set-up link was already used, has expired, or is incomplete.")


def setup_link_if_needed() -> str | None:
    return None if Team.objects.exists() else make_setup_link(first_run=True)


def make_setup_link(*, first_run: bool = False) -> str:
    token = secrets.token_urlsafe(32)
    with audited(operator()) as trail:
        SetupToken.objects.filter(expires_at__lt=timezone.now()).delete()
        SetupToken.objects.create(
            token_hash=_hash(token), first_run=first_run, expires_at=timezone.now() + LIFETIME
        )
        trail.record(events.SETUP_LINK_MADE)
    return f"{settings.ARGON_PUBLIC_URL}/setup#{token}"


def check_token(*, origin: Actor, token: str) -> None:
    if not SetupToken.objects.filter(token_hash=_hash(token), expires_at__gt=timezone.now()).exists():
        record_refusal(origin, events.LINK_REFUSED, resource_name="set-up link")
        raise BadSetupLink


def spend_token(token: str) -> None:
    """The caller holds the transaction in which the team is made."""
    with connection.cursor() as cursor:
        # Two first-run links used at once must not make two teams.
        cursor.execute("LOCK TABLE teams_setuptoken IN EXCLUSIVE MODE")
    spent, _ = SetupToken.objects.filter(token_hash=_hash(token)).delete()
    if not spent:
        raise BadSetupLink
    SetupToken.objects.filter(first_run=True).delete()


def _hash(token: str) -> bytes:
    return root_secret.keyed_hash("setup", token.strip().encode(errors="replace"))
