"""Setting up a team, and the one-time links that let someone do so."""

import secrets
from datetime import timedelta

from django.conf import settings
from django.db import connection, transaction
from django.utils import timezone

from accounts.actions.registration import open_account
from accounts.actions.sessions import start_session
from accounts.callers import Caller, acting_as
from accounts.keys import bundles
from accounts.keys.bundles import Edge, NewKey
from accounts.schemas import Bundle, NewAccount
from argon_client.format.certificates import ROLE_KEY_NAMES
from argon_client.format.keys import Kind
from argon_core import root_secret
from argon_core.constraints import unless_taken
from argon_core.errors import Invalid
from audit.actor import Actor, operator
from audit.trail import audited, create_log, record_refusal
from audit.used_ids import require_unused
from teams import events
from teams.actions.removal import free_address
from teams.models import SYSTEM_GROUP_NAME, Group, Membership, Role, SetupToken, Team
from teams.schemas import NewTeam
from vaults.actions.vaults import add_personal_vault
from vaults.schemas import NewVault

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


def _spend_token(token: str) -> None:
    """Uses up a set-up link, and voids all first-run links.

    Call it in the transaction that makes the team.
    """
    with connection.cursor() as cursor:
        # Two first-run links used at once must not make two teams.
        cursor.execute("LOCK TABLE teams_setuptoken IN EXCLUSIVE MODE")
    spent, _ = SetupToken.objects.filter(token_hash=_hash(token)).delete()
    if not spent:
        raise BadSetupLink
    SetupToken.objects.filter(first_run=True).delete()


def _hash(token: str) -> bytes:
    return root_secret.keyed_hash("setup", token.strip().encode(errors="replace"))


def set_up_team(
    *, origin: Actor, token: str, team: NewTeam, account: NewAccount, vault: NewVault, bundle: Bundle
) -> Caller:
    check_token(origin=origin, token=token)
    with transaction.atomic():
        _spend_token(token)
        require_unused(team.id, team_id=team.id)
        with unless_taken("That id is already in use."):
            Team.objects.create(id=team.id, name=team.name, admins_id=team.admins)
            Group.objects.create(id=team.admins, team_id=team.id, name=SYSTEM_GROUP_NAME, is_system=True)
        create_log(team.id)
        free_address(account.email)
        user = open_account(team.id, account)
        with audited(acting_as(user, origin)) as trail:
            Membership.objects.create(user=user, team_id=team.id, role=Role.OWNER)
            bundles.store(
                trail.actor,
                bundle,
                new=[
                    NewKey(Kind.ADMINS, team.admins, ROLE_KEY_NAMES[Kind.ADMINS], is_root=True),
                    NewKey(Kind.MANAGERS, team.id, ROLE_KEY_NAMES[Kind.MANAGERS]),
                    NewKey(Kind.USER, user.id, account.name, account.email),
                    NewKey(Kind.PERSONAL, vault.id),
                ],
                edges=[Edge(team.admins, user.id), Edge(team.id, team.admins), Edge(vault.id, user.id)],
            )
            trail.record(events.TEAM_CREATED, target_id=team.id, resource_name=team.name)
            add_personal_vault(trail, vault)
            return start_session(trail, user)
