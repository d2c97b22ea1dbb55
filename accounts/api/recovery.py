from typing import Annotated
from uuid import UUID

from django.http import HttpRequest, HttpResponse
from ninja import Router
from pydantic import Field

from accounts.actions import recovery
from accounts.actions.proofs import Method
from accounts.api.sessions import AddressIn, TokenIn, first_factor, origin_of, password_rules, welcome
from accounts.callers import caller_of
from accounts.factors.schemas import OwnProof, SecondFactor
from accounts.models import Policy
from accounts.reauthentication import require_recent_proof
from accounts.schemas import Connector, PasswordRules, PasswordSecret, Secret, Unlocked
from argon_core.fields import Binary, Bytes32, Schema
from audit.actor import actor_of

router = Router(tags=["Recovery"])


class PasswordChange(OwnProof):
    password: PasswordSecret
    end_passkeys: Annotated[
        bool, Field(description="Revokes them all, and the backup codes too if no second factor is left.")
    ] = False
    end_audit_tokens: Annotated[bool, Field(description="Revokes those that the user made.")] = False
    recovery: Annotated[Secret | None, Field(description="A kit to replace the present one.")] = None


class RecoveryStart(AddressIn, TokenIn, SecondFactor):
    password_token: Annotated[
        Bytes32 | None, Field(description="Stands in for a lost second factor. All factors are then removed.")
    ] = None
    connector: Connector = "web"


class RecoveryStarted(Schema):
    id: UUID
    name: str
    email: str | None
    locked_key: Annotated[Binary, Field(description="The user's key, locked by the recovery kit.")]
    password_rules: PasswordRules
    ticket: str


class RecoveryFinish(Schema):
    ticket: Annotated[str, Field(max_length=1024)]
    password: PasswordSecret
    recovery: Secret
    connector: Connector = "web"


@router.put("/me/password", response={204: None})
def change_password(request: HttpRequest, body: PasswordChange) -> None:
    """Ends the user's other sessions, and cancels a change of address that waits for its mailed link."""
    recovery.change_password(
        actor=actor_of(request),
        caller=caller_of(request),
        proof=body,
        password=body.password,
        kit=body.recovery,
        end_passkeys=body.end_passkeys,
        end_audit_tokens=body.end_audit_tokens,
    )


@router.post("/me/password/check", response={204: None})
def check_password(request: HttpRequest, body: TokenIn) -> None:
    """Refuses a wrong master password, as unlocking does, and changes nothing."""
    recovery.check_password(actor=actor_of(request), caller=caller_of(request), token=body.token)


@router.put("/me/recovery-kit", response={204: None})
def replace_kit(request: HttpRequest, body: Secret) -> None:
    require_recent_proof(request)
    recovery.replace_kit(actor=actor_of(request), user=caller_of(request).user, kit=body)


@router.post("/recovery/start", auth=None, response=RecoveryStarted)
def start_recovery(request: HttpRequest, body: RecoveryStart) -> RecoveryStarted:
    """`token` is the kit's. A second factor is asked for as when signing in."""
    user, locked_key, ticket = recovery.start_recovery(
        origin=origin_of(request, body.connector),
        first=first_factor(request, body.email, body.token, Method.RECOVERY),
        second=body,
        password_token=body.password_token,
    )
    return RecoveryStarted(
        id=user.id,
        name=user.name,
        email=user.email,
        locked_key=locked_key,
        password_rules=password_rules(Policy.of(user.team_id)),
        ticket=ticket,
    )


@router.post("/recovery/finish", auth=None, response=Unlocked)
def finish_recovery(request: HttpRequest, response: HttpResponse, body: RecoveryFinish) -> Unlocked:
    """Sets a new password and a new kit, ends every session and starts one."""
    caller = recovery.finish_recovery(
        origin=origin_of(request, body.connector),
        ticket=body.ticket,
        password=body.password,
        kit=body.recovery,
    )
    return welcome(request, response, caller, body.password.locked_key)
