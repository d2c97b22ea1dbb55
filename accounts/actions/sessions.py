"""Signing in and out, locking and unlocking."""

import secrets
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from datetime import timedelta

from django.utils import timezone

from accounts import credentials, events, throttle
from accounts.callers import SESSION_PREFIX, Caller, acting_as, hash_bearer
from accounts.models import Session, ThrottledAttempts, User
from argon_core.errors import Invalid, SignInNeeded, Throttled
from audit.actor import Actor, job
from audit.catalogue import Action
from audit.trail import Trail, audited

LIFETIME = timedelta(days=14)


@dataclass(frozen=True)
class Proof:
    """A right master password, with the team's log still locked."""

    trail: Trail
    user: User
    locked_key: bytes


@contextmanager
def proving_password(*, origin: Actor, address: str, token: bytes, device: str = "") -> Iterator[Proof]:
    """Runs its body only for the right token. Known and unknown addresses are refused alike."""
    user = User.objects.filter(email=address).first()
    actor = acting_as(user, origin) if user else origin
    attempt = throttle.Attempt(address, origin.network, device)
    try:
        attempt.check()  # Before the lock as well, so that a flood cannot hold up the team.
        with audited(actor) as trail:
            attempt.check()
            locked_key = credentials.key_for_password(user, token) if user else None
            if user and locked_key:
                attempt.succeeded()
                yield Proof(trail, user, locked_key)
                return
            attempt.failed()
            trail.record(events.LOGIN_FAILED, target_id=user.id if user else None, resource_name=address)
    except Throttled:
        throttle.count_refusal(actor.team_id, user.id if user else None, origin.network)
        raise
    raise Invalid("That email and master password do not match.", code="wrong_password", field="password")


def proving_own_password(*, actor: Actor, caller: Caller, token: bytes) -> AbstractContextManager[Proof]:
    address = caller.user.email or ""
    return proving_password(origin=actor, address=address, token=token, device=_session(caller).id.hex)


def start_session(trail: Trail, user: User) -> Caller:
    bearer = SESSION_PREFIX + secrets.token_urlsafe(32)
    session = Session.objects.create(
        user=user,
        token_hash=hash_bearer(bearer),
        unlock_nonce=secrets.token_bytes(16),
        connector=trail.actor.connector,
        expires_at=timezone.now() + LIFETIME,
    )
    User.objects.filter(id=user.id).update(last_login=timezone.now())
    trail.record(events.LOGIN_SUCCESS, target_id=user.id, resource_name=user.name, metadata=_naming(session))
    return Caller(user, bearer, session=session)


def sign_in(*, origin: Actor, address: str, token: bytes, device: str) -> tuple[Caller, bytes]:
    with proving_password(origin=origin, address=address, token=token, device=device) as proof:
        return start_session(proof.trail, proof.user), proof.locked_key


def unlock(*, actor: Actor, caller: Caller, token: bytes) -> bytes:
    session = _session(caller)
    with proving_own_password(actor=actor, caller=caller, token=token) as proof:
        # An unlocked session keeps its secret, which other tabs are using.
        session.unlock_nonce = session.unlock_nonce or secrets.token_bytes(16)
        if not Session.objects.filter(id=session.id).update(unlock_nonce=session.unlock_nonce):
            raise SignInNeeded("Sign in to continue.")
        proof.trail.record(events.SESSION_UNLOCKED, target_id=actor.id, metadata=_naming(session))
        return proof.locked_key


def lock(*, actor: Actor, caller: Caller) -> None:
    session = _session(caller)
    with audited(actor) as trail:
        Session.objects.filter(id=session.id).update(unlock_nonce=None)
        trail.record(events.SESSION_LOCKED, target_id=actor.id, metadata=_naming(session))


def sign_out(*, actor: Actor, caller: Caller) -> None:
    session = _session(caller)
    with audited(actor) as trail:
        trail.record(events.LOGOUT, target_id=actor.id, metadata=_naming(session))
        session.delete()


def refuse_expired(*, origin: Actor, session: Session) -> None:
    _end(acting_as(session.user, origin), session, events.SESSION_REUSED)


def expire_sessions() -> None:
    # A day's grace, in which the use of an expired session is still recognised as such.
    long_over = Session.objects.filter(expires_at__lt=timezone.now() - timedelta(days=1))
    for session in long_over.select_related("user"):
        _end(job(session.user.team_id), session, events.SESSION_EXPIRED)


def report_throttling() -> None:
    for id, log_id in ThrottledAttempts.objects.values_list("id", "log_id"):
        with audited(job(log_id)) as trail:
            counted = ThrottledAttempts.objects.select_for_update().filter(id=id).first()
            if counted:
                trail.record(
                    events.LOGIN_THROTTLED,
                    target_id=counted.user_id,
                    resource_name=counted.user.name if counted.user else "unknown addresses",
                    metadata={"count": counted.count, "network": counted.network},
                )
                counted.delete()
    throttle.forget_old_failures()


def _end(actor: Actor, session: Session, action: Action) -> None:
    with audited(actor) as trail:
        deleted, _ = Session.objects.filter(id=session.id).delete()
        if deleted:
            user = session.user
            trail.record(action, target_id=user.id, resource_name=user.name, metadata=_naming(session))


def _session(caller: Caller) -> Session:
    if not caller.session:
        raise SignInNeeded("Sign in to continue.")
    return caller.session


def _naming(session: Session) -> dict[str, str]:
    return {"session": str(session.id)}
