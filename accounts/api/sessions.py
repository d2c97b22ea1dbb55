from dataclasses import replace

from django.http import HttpRequest, HttpResponse
from django.middleware.csrf import get_token
from ninja import Router

from accounts import cookies, credentials
from accounts.actions import sessions
from accounts.api.auth import SIGNED_IN
from accounts.callers import Caller, caller_of
from accounts.schemas import Connector, Derivation, Me, Unlocked
from argon_core.fields import Address, Bytes32, Schema
from audit.actor import Actor, actor_of, anonymous

router = Router(tags=["Sessions"])


class AddressIn(Schema):
    email: Address


class TokenIn(Schema):
    token: Bytes32


class SignIn(AddressIn, TokenIn):
    connector: Connector = "web"


def describe(caller: Caller) -> Me:
    user = caller.user
    return Me(
        id=user.id,
        name=user.name,
        email=user.email,
        team=user.team_id,
        is_service=user.is_service,
        keyring=bytes(user.keyring),
        session_secret=caller.session_secret,
    )


def origin_of(request: HttpRequest, connector: Connector) -> Actor:
    return replace(anonymous(request), connector=connector)


def welcome(request: HttpRequest, response: HttpResponse, caller: Caller, locked_key: bytes) -> Unlocked:
    """Hands a new session over: as a cookie to a browser, in the body to the command."""
    unlocked = Unlocked(**dict(describe(caller)), locked_key=locked_key)
    if caller.session and caller.session.connector == "web":
        cookies.remember(response, caller)
        get_token(request)
    else:
        unlocked.session_token = caller.bearer
    return unlocked


@router.post("/sign-in/derivation", auth=None, response=Derivation)
def derivation(request: HttpRequest, body: AddressIn) -> Derivation:
    """The Argon2id parameters for an address, whether or not it has an account."""
    return credentials.derivation_for(body.email)


@router.post("/sign-in", auth=None, response=Unlocked)
def sign_in(request: HttpRequest, response: HttpResponse, body: SignIn) -> Unlocked:
    caller, locked_key = sessions.sign_in(
        origin=origin_of(request, body.connector),
        address=body.email,
        token=body.token,
        device=cookies.known_device(request, body.email),
    )
    return welcome(request, response, caller, locked_key)


@router.post("/unlock", auth=SIGNED_IN, response=Unlocked)
def unlock(request: HttpRequest, body: TokenIn) -> Unlocked:
    caller = caller_of(request)
    locked_key = sessions.unlock(actor=actor_of(request), caller=caller, token=body.token)
    return Unlocked(**dict(describe(caller)), locked_key=locked_key)


@router.post("/lock", auth=SIGNED_IN, response={204: None})
def lock(request: HttpRequest) -> None:
    sessions.lock(actor=actor_of(request), caller=caller_of(request))


@router.post("/sign-out", auth=SIGNED_IN, response={204: None})
def sign_out(request: HttpRequest, response: HttpResponse) -> None:
    sessions.sign_out(actor=actor_of(request), caller=caller_of(request))
    cookies.forget(response)
