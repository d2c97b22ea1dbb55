"""Tidies up after time has passed. Rights end at their instant without this; keys go stale through it."""

from datetime import datetime
from typing import Any
from uuid import UUID

from django.db.models import QuerySet, Subquery
from django.db.models.functions import Least
from django.utils import timezone

from accounts.models import Token
from argon_core.database.prepared import Parameter, Prepared
from argon_core.database.statements import Query
from audit.actor import job
from audit.trail import audited
from teams import events as team_events
from teams.models import Invite, Team
from teams.signals import service_account_expired
from vaults import events
from vaults.actions.ending_invites import end_invite, void_unbacked_invites
from vaults.actions.expiry_notices import notify_holders
from vaults.actions.grants import end_grants
from vaults.models import Grant


def sweep(team_id: UUID) -> None:
    """Runs before every write and every re-keying, so that neither depends on the worker."""
    now = timezone.now()
    if not any(first and first <= now for [first] in _first_expiry(team_id)):
        return
    grants, invites, tokens = (each.filter(expires_at__lte=now) for each in _expiring_in(team_id))
    with audited(job(team_id)) as trail:
        notify_holders(grants)
        end_grants(trail, grants, events.GRANT_EXPIRED)
        for invite in invites:
            end_invite(trail, invite, team_events.INVITE_EXPIRED)
        for token in tokens:
            service_account_expired.send(Token, trail=trail, token=token)
        void_unbacked_invites(trail)


def sweep_every_team() -> None:
    for team_id in Team.objects.values_list("id", flat=True):
        sweep(team_id)


def sweep_query(team_id: UUID) -> Query:
    """All that `sweep` reads, unless something has expired."""
    return _first_expiry.query(team_id)


@Prepared
def _first_expiry(team_id: Parameter) -> QuerySet[Team, tuple[datetime | None]]:
    firsts = [
        Subquery(each.order_by("expires_at").values("expires_at")[:1]) for each in _expiring_in(team_id)
    ]
    return Team.objects.filter(id=team_id).values_list(Least(*firsts))


def _expiring_in(team_id: UUID | Parameter) -> list[QuerySet[Any]]:
    return [
        Grant.objects.filter(team=team_id),
        Invite.objects.filter(team=team_id, accepted_at=None, locked__isnull=False),
        Token.objects.filter(scope=Token.Scope.SERVICE, user__team_id=team_id),
    ]
