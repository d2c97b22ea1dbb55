"""Tidies up after time has passed. Rights end at their instant without this; keys go stale through it."""

from uuid import UUID

from django.db.models import Exists, QuerySet
from django.utils import timezone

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
    grants, invites = _expired_grants().filter(team=team_id), _expired_invites().filter(team=team_id)
    tokens = expired_tokens().filter(user__team_id=team_id)
    if not Team.objects.filter(Exists(grants) | Exists(invites) | Exists(tokens), id=team_id).exists():
        return
    with audited(job(team_id)) as trail:
        end_grants(trail, grants, events.GRANT_EXPIRED)
        for invite in invites:
            end_invite(trail, invite, team_events.INVITE_EXPIRED)
        for token in tokens:
            end_service_account(trail, token, team_events.SERVICE_EXPIRED)
        void_unbacked_invites(trail)


def sweep_every_team() -> None:
    others = _expired_invites().values_list("team"), expired_tokens().values_list("user__team_id")
    for team_id in _expired_grants().values_list("team", flat=True).union(*others):
        sweep(team_id)


def _expired_grants() -> QuerySet[Grant]:
    return Grant.objects.filter(expires_at__lte=timezone.now())


def _expired_invites() -> QuerySet[Invite]:
    return Invite.objects.filter(expires_at__lte=timezone.now(), accepted_at=None)
