"""Tidies up after time has passed. Rights end at their instant without this; keys go stale through it."""

from datetime import datetime
from uuid import UUID

from django.db.models import Exists, QuerySet
from django.utils import timezone

from accounts.models import Token
from argon_core.database.prepared import Parameter, Prepared
from audit.actor import job
from audit.trail import audited
from teams import events as team_events
from teams.models import Invite, Team
from vaults import events
from vaults.actions.ending_invites import end_invite, void_unbacked_invites
from vaults.actions.grants import end_grants
from vaults.actions.service_accounts import end_service_account, expired_tokens
from vaults.models import Grant


def sweep(team_id: UUID) -> None:
    """Runs before every write and every re-keying, so that neither depends on the worker."""
    now = timezone.now()
    if not _has_expiries(team_id, now):
        return
    grants, invites, tokens = _expired_in(team_id, now)
    with audited(job(team_id)) as trail:
        end_grants(trail, grants, events.GRANT_EXPIRED)
        for invite in invites:
            end_invite(trail, invite, team_events.INVITE_EXPIRED)
        for token in tokens:
            end_service_account(trail, token, team_events.SERVICE_EXPIRED)
        void_unbacked_invites(trail)


def sweep_every_team() -> None:
    for team_id in Team.objects.values_list("id", flat=True):
        sweep(team_id)


@Prepared
def _has_expiries(team_id: Parameter, now: Parameter) -> QuerySet[Team, tuple[UUID]]:
    grants, invites, tokens = _expired_in(team_id, now)
    return Team.objects.filter(Exists(grants) | Exists(invites) | Exists(tokens), id=team_id).values_list(
        "id"
    )


def _expired_in(
    team_id: UUID | Parameter, now: datetime | Parameter
) -> tuple[QuerySet[Grant], QuerySet[Invite], QuerySet[Token]]:
    return (
        Grant.objects.filter(team=team_id, expires_at__lte=now),
        Invite.objects.filter(team=team_id, expires_at__lte=now, accepted_at=None, locked__isnull=False),
        expired_tokens(now).filter(user__team_id=team_id),
    )
