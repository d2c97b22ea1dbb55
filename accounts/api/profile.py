from typing import Annotated

from django.http import HttpRequest
from ninja import Router
from pydantic import Field

from accounts.actions import profile
from accounts.api.auth import ENROLLING, ENROLLING_OR_SERVICE
from accounts.api.sessions import AddressIn, me_of
from accounts.callers import caller_of
from accounts.factors.schemas import OwnProof
from accounts.schemas import Keyring, Me, Statement
from argon_core.fields import Name, Schema
from audit.actor import actor_of

router = Router(tags=["Profile"])


class KeyringIn(Schema):
    keyring: Keyring


class Rename(Schema):
    name: Name
    profile: Statement


class AddressChange(AddressIn, OwnProof):
    profile: Statement


class AddressChanged(Schema):
    done: Annotated[bool, Field(description="False when a link was mailed to the new address instead.")]


class MailedCode(Schema):
    code: Annotated[str, Field(max_length=2048)]


class AddressConfirmation(MailedCode):
    profile: Statement


@router.get("/me", auth=ENROLLING_OR_SERVICE, response=Me)
def me(request: HttpRequest) -> Me:
    return me_of(caller_of(request))


@router.put("/me/keyring", auth=ENROLLING, response={204: None})
def set_keyring(request: HttpRequest, body: KeyringIn) -> None:
    profile.set_keyring(actor=actor_of(request), keyring=body.keyring)


@router.put("/me/name", response={204: None})
def rename(request: HttpRequest, body: Rename) -> None:
    profile.rename(actor=actor_of(request), name=body.name, profile=body.profile)


@router.post("/me/email", response=AddressChanged)
def change_address(request: HttpRequest, body: AddressChange) -> AddressChanged:
    done = profile.change_address(
        actor=actor_of(request),
        caller=caller_of(request),
        proof=body,
        address=body.email,
        profile=body.profile,
    )
    return AddressChanged(done=done)


@router.post("/me/email/preview", response=AddressIn)
def preview_address(request: HttpRequest, body: MailedCode) -> AddressIn:
    """The address that a mailed code would confirm, for the client to show and sign."""
    return AddressIn(email=profile.address_in(caller_of(request).user, body.code))


@router.post("/me/email/confirm", response={204: None})
def confirm_address(request: HttpRequest, body: AddressConfirmation) -> None:
    profile.confirm_address(actor=actor_of(request), code=body.code, profile=body.profile)
