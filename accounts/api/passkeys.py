from typing import Annotated
from uuid import UUID

from django.http import HttpRequest, HttpResponse
from ninja import Router
from pydantic import Field

from accounts import cookies
from accounts.actions import factors, sessions
from accounts.actions.proofs import session_purpose
from accounts.api.auth import ENROLLING, SIGNED_IN
from accounts.api.sessions import hand_over, me_of, origin_of
from accounts.callers import caller_of
from accounts.factors import holding, passkeys
from accounts.factors.schemas import Assertion, Attestation, Challenge
from accounts.models.factors import FACTOR_NAME_LENGTH
from accounts.reauthentication import require_recent_proof
from accounts.schemas import LockedKey, Me
from argon_core.fields import Binary, Name, Schema
from audit.actor import actor_of

router = Router(tags=["Passkeys"])


class PasskeyAnswer(Schema):
    passkey: Assertion
    has_secret: Annotated[
        bool, Field(description="Whether the passkey gave a PRF output, which is never sent.")
    ]


class PasskeyAccepted(Me):
    locked_key: Annotated[Binary | None, Field(description="The user's key, locked by the PRF output.")]


class NewPasskey(Attestation):
    name: Annotated[Name, Field(max_length=FACTOR_NAME_LENGTH)]


class AddedPasskey(Schema):
    id: UUID
    is_first_factor: bool


class PasskeyKey(Schema):
    passkey: Assertion
    locked_key: LockedKey


@router.post("/sign-in/passkey/challenge", auth=None, response=Challenge)
def sign_in_challenge(request: HttpRequest) -> Challenge:
    return passkeys.challenge_for(passkeys.SIGN_IN)


@router.post("/sign-in/passkey", auth=None, response=PasskeyAccepted)
def sign_in_with_passkey(
    request: HttpRequest, response: HttpResponse, body: PasskeyAnswer
) -> PasskeyAccepted:
    """Without `locked_key`, the new session is locked."""
    caller, locked_key = sessions.sign_in_with_passkey(
        origin=origin_of(request, "web"),
        answer=body.passkey,
        has_secret=body.has_secret,
        is_known_device=lambda address: cookies.known_device(request, address),
    )
    hand_over(request, response, caller)
    return PasskeyAccepted(**dict(me_of(caller)), locked_key=locked_key)


@router.post("/unlock/passkey/challenge", auth=SIGNED_IN, response=Challenge)
def unlock_challenge(request: HttpRequest) -> Challenge:
    caller = caller_of(request)
    return passkeys.challenge_for(session_purpose(caller), holding.passkeys_of(caller.user))


@router.post("/unlock/passkey", auth=SIGNED_IN, response=PasskeyAccepted)
def unlock_with_passkey(request: HttpRequest, response: HttpResponse, body: PasskeyAnswer) -> PasskeyAccepted:
    caller = caller_of(request)
    locked_key = sessions.unlock_with_passkey(
        actor=actor_of(request), caller=caller, answer=body.passkey, has_secret=body.has_secret
    )
    cookies.remember_unlocking(request, response, caller)
    return PasskeyAccepted(**dict(me_of(caller)), locked_key=locked_key)


@router.post("/me/passkeys/challenge", auth=ENROLLING, response=Challenge)
def registration_challenge(request: HttpRequest) -> Challenge:
    require_recent_proof(request)
    return unlock_challenge(request)


@router.post("/me/passkeys", auth=ENROLLING, response=AddedPasskey)
def add_passkey(request: HttpRequest, body: NewPasskey) -> AddedPasskey:
    require_recent_proof(request)
    passkey, is_first = factors.add_passkey(
        actor=actor_of(request), caller=caller_of(request), name=body.name, answer=body
    )
    return AddedPasskey(id=passkey.id, is_first_factor=is_first)


@router.post("/me/passkeys/{uuid:passkey_id}/challenge", response=Challenge)
def passkey_challenge(request: HttpRequest, passkey_id: UUID) -> Challenge:
    require_recent_proof(request)
    passkey = factors.own_passkey(actor_of(request), passkey_id)
    return passkeys.challenge_for(session_purpose(caller_of(request)), [passkey])


@router.put("/me/passkeys/{uuid:passkey_id}/key", response={204: None})
def let_passkey_unlock(request: HttpRequest, passkey_id: UUID, body: PasskeyKey) -> None:
    """`locked_key` is the user's key, locked by the PRF output that came with this assertion."""
    require_recent_proof(request)
    factors.let_passkey_unlock(
        actor=actor_of(request),
        caller=caller_of(request),
        passkey_id=passkey_id,
        answer=body.passkey,
        locked_key=body.locked_key,
    )
