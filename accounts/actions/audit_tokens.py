"""Bearer tokens that can only read the audit log, for as long as their creator can."""

import secrets
from datetime import datetime
from uuid import UUID

from django.db.models import QuerySet

from accounts import events
from accounts.callers import hash_bearer, user_of
from accounts.models import Token, User
from argon_core.errors import Conflict, NotFound
from audit.access import ADMINISTER, READ_LOG, require
from audit.actor import Actor
from audit.trail import Trail, audited

PREFIX = "argon_audit_"
MOST_FOR_ONE_PERSON = 50


def tokens_for(actor: Actor) -> QuerySet[Token]:
    """Returns the audit tokens that the actor manages: all of the team's for an Admin, else their own."""
    user = user_of(actor)
    of_team = Token.objects.filter(scope=Token.Scope.AUDIT, user__team_id=user.team_id)
    return of_team if user.has_perm(ADMINISTER) else of_team.filter(user=user)


def create_audit_token(*, actor: Actor, name: str, expires_at: datetime | None) -> str:
    """Creates an audit token and returns its secret. Only a hash of it is stored."""
    bearer = PREFIX + secrets.token_urlsafe(32)
    with audited(actor) as trail:
        require(actor, READ_LOG)
        user = user_of(actor)
        if user.tokens.count() >= MOST_FOR_ONE_PERSON:
            raise Conflict(f"You have {MOST_FOR_ONE_PERSON} tokens. Revoke one first.")
        token = Token(
            user=user,
            name=name,
            scope=Token.Scope.AUDIT,
            token_hash=hash_bearer(bearer),
            created_by=user,
            expires_at=expires_at,
        )
        token.vouch().save(force_insert=True)
        trail.record(
            events.AUDIT_TOKEN_CREATED,
            target_id=token.id,
            resource_name=name,
            metadata={"expires": expires_at},
        )
    return bearer


def revoke_audit_token(*, actor: Actor, token_id: UUID) -> None:
    with audited(actor, sweep=False) as trail:
        require(actor, READ_LOG)
        token = tokens_for(actor).filter(id=token_id).first()
        if not token:
            raise NotFound("There is no such token. It may have been revoked already.", target_id=token_id)
        _revoke(trail, token)


def revoke_all_of(trail: Trail, user: User) -> bool:
    """Revokes the user's audit tokens, and returns whether there were any.

    It checks no role, since a demoted user's tokens would work again after a promotion.
    """
    tokens = list(user.tokens.filter(scope=Token.Scope.AUDIT))
    for token in tokens:
        _revoke(trail, token)
    return bool(tokens)


def _revoke(trail: Trail, token: Token) -> None:
    metadata = {"owner": token.user.name}
    trail.record(events.AUDIT_TOKEN_REVOKED, target_id=token.id, resource_name=token.name, metadata=metadata)
    token.delete()
