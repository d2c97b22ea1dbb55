"""Adding and removing one's own second factors."""

import base64
import secrets
from uuid import UUID

from accounts import events
from accounts.actions.proofs import proving_passkey, session_purpose
from accounts.callers import Caller, audited_while_signed_in
from accounts.factors import codes, holding, passkeys
from accounts.factors.schemas import Assertion, Attestation
from accounts.mail import security_notices
from accounts.models import AuthenticatorApp, Passkey, Policy, User
from argon_core.constraints import unless_taken
from argon_core.errors import Conflict, Invalid, NotFound
from audit.actor import Actor
from audit.catalogue import EventType
from audit.trail import Trail, audited

MOST_OF_A_KIND = 20
APP_SECRET_BYTES = 20


def draft_app(user: User, draft: str | None = None) -> AuthenticatorApp:
    """Builds an unsaved authenticator app, with a new secret or the one in `draft`.

    Until a code confirms the app, its encrypted secret travels in the form as `draft`.
    """
    app = AuthenticatorApp(user=user)
    if draft is None:
        app.write_secret(secrets.token_bytes(APP_SECRET_BYTES))
        return app
    try:
        app.encrypted_secret = base64.b64decode(draft, validate=True)
    except ValueError:
        app.encrypted_secret = b""
    if not app.read_secret():
        raise Invalid("This form is out of date. Reload the page, and scan the new code.")
    return app


def add_app(*, actor: Actor, app: AuthenticatorApp, name: str, code: str) -> bool:
    """Saves the app if `code` is right, and returns whether it is the user's first factor."""
    with audited_while_signed_in(actor) as trail:
        others = holding.apps_of(app.user)
        # Two rows with one secret would accept each code twice.
        if any(other.read_secret() == app.read_secret() for other in others):
            raise Conflict("That app was already added.")
        _require_room(len(others))
        if not app.verify_token(codes.clean(code)):
            raise Invalid("That code is wrong. Check that your phone’s clock is right.", field="code")
        app.name = name
        app.save(force_insert=True)
        trail.record(events.APP_ADDED, target_id=app.user_id, resource_name=name)
        security_notices.warn(
            app.user, "An authenticator app was added", f"“{name}” now gives codes for your account."
        )
        return holding.note_factor_added(app.user)


def remove_app(*, actor: Actor, app_id: UUID) -> None:
    with audited(actor) as trail:
        app = AuthenticatorApp.objects.filter(id=app_id, user_id=actor.user_id).first()
        if not app:
            raise NotFound("There is no such authenticator app.")
        trail.record(events.APP_REMOVED, target_id=actor.id, resource_name=app.name)
        _remove(app, "An authenticator app was removed")


def add_passkey(*, actor: Actor, caller: Caller, name: str, answer: Attestation) -> tuple[Passkey, bool]:
    """Registers a passkey. Returns it, and whether it is the user's first factor."""
    user = caller.user
    with audited_while_signed_in(actor) as trail:
        _require_room(len(holding.passkeys_of(user)))
        passkey = passkeys.from_attestation(user, answer, session_purpose(caller))
        passkey.name = name
        with unless_taken("That passkey was already added."):
            passkey.save(force_insert=True)
        _record(trail, events.PASSKEY_ADDED, passkey)
        security_notices.warn(user, "A passkey was added", f"“{name}” now signs in to your account.")
        return passkey, holding.note_factor_added(user)


def let_passkey_unlock(
    *, actor: Actor, caller: Caller, passkey_id: UUID, answer: Assertion, locked_key: bytes
) -> None:
    wanted = own_passkey(actor, passkey_id)
    with proving_passkey(actor, answer, session_purpose(caller)) as proof:
        if proof.passkey != wanted:
            raise passkeys.not_accepted()
        proof.passkey.write_locked_key(locked_key)
        proof.passkey.save(update_fields=["locked_key"])
        _record(proof.trail, events.PASSKEY_UNLOCKS, proof.passkey)


def rename_passkey(*, actor: Actor, passkey_id: UUID, name: str) -> None:
    with audited(actor) as trail:
        passkey = own_passkey(actor, passkey_id)
        before, passkey.name = passkey.name, name
        passkey.save(update_fields=["name"])
        _record(trail, events.PASSKEY_RENAMED, passkey, before=before)


def revoke_passkey(*, actor: Actor, passkey_id: UUID) -> None:
    with audited(actor) as trail:
        passkey = own_passkey(actor, passkey_id)
        _record(trail, events.PASSKEY_REVOKED, passkey)
        _remove(passkey, "A passkey was revoked")


def revoke_all_passkeys(trail: Trail, user: User) -> bool:
    """Revokes the user's passkeys, and returns whether there were any.

    They may be a thief's, so they go even if the team requires a second factor. The user must then add one.
    """
    revoked = list(user.passkeys.order_by("created_at"))
    for passkey in revoked:
        _record(trail, events.PASSKEY_REVOKED, passkey)
        passkey.delete()
    if revoked and not holding.has_factor(user):
        holding.remove_all(user)
        user.sessions.update(lacks_factor=Policy.of(user.team_id).require_second_factor)
    return bool(revoked)


def view_backup_codes(*, actor: Actor, user: User) -> list[str]:
    with audited_while_signed_in(actor) as trail:
        backup = holding.backup_codes_of(user)
        if not backup:
            raise _no_factor()
        trail.record(events.BACKUP_CODES_VIEWED, target_id=user.id)
        return backup.codes


def renew_backup_codes(*, actor: Actor, user: User) -> None:
    with audited_while_signed_in(actor) as trail:
        if not holding.has_factor(user):
            raise _no_factor()
        holding.issue_backup_codes(user)
        trail.record(events.BACKUP_CODES_RENEWED, target_id=user.id)
        security_notices.warn(user, "You have new backup codes", "Your earlier backup codes no longer work.")


def own_passkey(actor: Actor, passkey_id: UUID) -> Passkey:
    passkey = Passkey.objects.filter(id=passkey_id, user_id=actor.user_id).first()
    if not passkey:
        raise NotFound("There is no such passkey.")
    return passkey


def _remove(factor: AuthenticatorApp | Passkey, subject: str) -> None:
    user = factor.user
    factor.delete()
    if not holding.has_factor(user):
        if Policy.of(user.team_id).require_second_factor:
            raise Conflict("Your team requires a second factor. Add another before you remove this one.")
        holding.remove_all(user)
    security_notices.warn(user, subject, f"“{factor.name}” no longer works for your account.")


def _record(trail: Trail, event_type: EventType, passkey: Passkey, **metadata: str) -> None:
    metadata["passkey"] = str(passkey.id)
    trail.record(event_type, target_id=passkey.user_id, resource_name=passkey.name, metadata=metadata)


def _require_room(count: int) -> None:
    if count >= MOST_OF_A_KIND:
        raise Conflict(f"You can have {MOST_OF_A_KIND} of these at most. Remove one first.")


def _no_factor() -> Conflict:
    return Conflict("Backup codes come with a second factor. Add an authenticator app or a passkey first.")
