"""Replacing the master password and the recovery kit. Neither changes the user's key."""

from datetime import timedelta

from django.core import signing

from accounts import credentials, events
from accounts.actions import audit_tokens, factors
from accounts.actions.profile import withdraw_address_mail
from accounts.actions.proofs import FirstFactor, proving_both_factors, proving_oneself, proving_own_password
from accounts.actions.sessions import end_sessions, start_session
from accounts.callers import Caller, acting_as, audited_while_signed_in
from accounts.factors import holding
from accounts.factors.schemas import OwnProof, SecondFactor
from accounts.mail import security_notices
from accounts.models import Credential, User
from accounts.schemas import PasswordSecret, Secret
from argon_core.errors import Invalid
from argon_core.row_tags import tag_of
from audit.actor import Actor
from audit.trail import audited

TICKET_LIFETIME = timedelta(minutes=30)
_SALT = "recovery-ticket"


def change_password(
    *,
    actor: Actor,
    caller: Caller,
    proof: OwnProof,
    password: PasswordSecret,
    kit: Secret | None = None,
    end_passkeys: bool = False,
    end_audit_tokens: bool = False,
) -> None:
    """Sets a new master password, and ends the user's other sessions.

    It can also replace the recovery kit and revoke passkeys and audit tokens, since whoever knew the old
    password could have made those.
    """
    with proving_oneself(actor, caller, proof) as proven:
        user, trail = proven.user, proven.trail
        credentials.set_password(user, password)
        withdraw_address_mail(user)
        trail.record(events.PASSWORD_CHANGED, target_id=user.id)
        end_sessions(trail, user.sessions.exclude(id=caller.own_session.id))
        news = ["Your other devices were signed out."]
        if kit:
            credentials.set_recovery_kit(user, kit)
            trail.record(events.KIT_REPLACED, target_id=user.id)
            news.append("Your recovery kit was replaced.")
        if end_passkeys and factors.revoke_all_passkeys(trail, user):
            news.append("Your passkeys were revoked.")
            if not holding.has_factor(user):
                news.append("You now have no second factor and no backup codes.")
        if end_audit_tokens and audit_tokens.revoke_all_of(trail, user):
            news.append("Your audit tokens were revoked.")
        security_notices.warn(user, "Your master password was changed", " ".join(news))


def check_password(*, actor: Actor, caller: Caller, token: bytes) -> None:
    with proving_own_password(actor, caller, token):
        pass


def replace_kit(*, actor: Actor, user: User, kit: Secret) -> None:
    with audited_while_signed_in(actor) as trail:
        credentials.set_recovery_kit(user, kit)
        trail.record(events.KIT_REPLACED, target_id=user.id)
        security_notices.warn(
            user, "You have a new recovery kit", "Your earlier recovery kit no longer works."
        )


def start_recovery(
    *, origin: Actor, first: FirstFactor, second: SecondFactor, password_token: bytes | None
) -> tuple[User, bytes, str]:
    """Returns the user, their key as the kit locks it, and a ticket for `finish_recovery`."""
    with proving_both_factors(origin, first, second, password_token=password_token) as proof:
        user = proof.user
        proof.trail.record(
            events.KIT_USED, target_id=user.id, metadata={"second_factor": proof.second_factor}
        )
        security_notices.warn(
            user, "Your recovery kit was used", "It was used to choose a new master password."
        )
        # Also true where the only factors were stored under a root secret that is lost.
        drop_factors = proof.second_factor in (None, "password")
        ticket = signing.dumps([str(user.id), _sign_in_fingerprint(user), drop_factors], salt=_SALT)
        return user, proof.locked_key, ticket


def finish_recovery(*, origin: Actor, ticket: str, password: PasswordSecret, kit: Secret) -> Caller:
    """Sets a new master password and kit, with a ticket from `start_recovery`, and starts a session."""
    expired = Invalid(
        "This took too long, was already done, or the account has changed. Reload the page and start again."
    )
    try:
        user_id, fingerprint, drop_factors = signing.loads(ticket, salt=_SALT, max_age=TICKET_LIFETIME)
    except (signing.BadSignature, UnicodeError):
        raise expired from None
    user = User.objects.filter(id=user_id).first()
    if not user:
        raise expired
    with audited(acting_as(user, origin), sweep=False) as trail:
        if _sign_in_fingerprint(user) != fingerprint:
            raise expired
        credentials.set_password(user, password)
        credentials.set_recovery_kit(user, kit)
        withdraw_address_mail(user)
        if drop_factors:
            if holding.has_factor(user):
                trail.record(events.FACTORS_REMOVED, target_id=user.id)
            holding.remove_all(user)
        trail.record(events.PASSWORD_CHANGED, target_id=user.id)
        trail.record(events.KIT_REPLACED, target_id=user.id)
        end_sessions(trail, user.sessions.all())
        return start_session(trail, user, method="recovery")


def _sign_in_fingerprint(user: User) -> str:
    """Returns a value that changes with the user's master password, kit or second factors.

    A ticket holds it, so that the ticket works once, and does not outlive whatever was shown to get it.
    """
    kit = user.credentials.filter(method=Credential.Method.RECOVERY).first()
    held = [kit, holding.backup_codes_of(user), *holding.apps_of(user), *holding.passkeys_of(user)]
    row_ids = [str(row and row.pk) for row in held]
    return tag_of(
        "sign-in-fingerprint", user.identity, credentials.password_fingerprint(user), *row_ids
    ).hex()
