from dataclasses import replace

from django.http import HttpRequest, HttpResponse
from django.middleware.csrf import get_token
from ninja import Router

from accounts import cookies, credentials
from accounts.actions import proofs, sessions
from accounts.api.auth import SIGNED_IN
from accounts.callers import Caller, caller_of
from accounts.factors import holding, passkeys
from accounts.factors.schemas import Challenge, SecondFactor
from accounts.models import Credential, Policy
from accounts.schemas import Connector, Derivation, Me, PasswordRules, Unlocked
from argon_core.fields import Address, Bytes32, Schema
from audit.actor import Actor, actor_of, anonymous

router = Router(tags=["Sessions"])


class AddressIn(Schema):
    email: Address


class TokenIn(Schema):
    token: Bytes32


class SignIn(AddressIn, TokenIn, SecondFactor):
    connector: Connector = "web"


class FactorQuestion(AddressIn, TokenIn):
    method: Credential.Method = Credential.Method.PASSWORD


class Factors(Schema):
    app: bool
    passkeys: Challenge | None


def password_rules(policy: Policy) -> PasswordRules:
    return PasswordRules(minimum_length=policy.minimum_length, minimum_strength=policy.minimum_strength)


def describe(caller: Caller) -> Me:
    user = caller.user
    policy = Policy.of(user.team_id)
    return Me(
        id=user.id,
        name=user.name,
        email=user.email,
        team=user.team_id,
        is_service=user.is_service,
        password_rules=password_rules(policy),
        idle_lock_seconds=60 * policy.idle_lock_minutes,
        keyring=bytes(user.keyring),
        session_secret=caller.session_secret,
    )


def first_factor(
    request: HttpRequest, address: str, token: bytes, method: Credential.Method
) -> proofs.FirstFactor:
    return proofs.FirstFactor(address, token, method, cookies.known_device(request, address))


def origin_of(request: HttpRequest, connector: Connector) -> Actor:
    return replace(anonymous(request), connector=connector)


def hand_over(request: HttpRequest, response: HttpResponse, caller: Caller) -> str | None:
    """A browser gets its new session as a cookie. The command's is returned, for the body."""
    if caller.own_session.connector != "web":
        return caller.bearer
    cookies.remember(response, caller)
    get_token(request)
    return None


def welcome(request: HttpRequest, response: HttpResponse, caller: Caller, locked_key: bytes) -> Unlocked:
    session_token = hand_over(request, response, caller)
    return Unlocked(**dict(describe(caller)), locked_key=locked_key, session_token=session_token)


@router.post("/sign-in/derivation", auth=None, response=Derivation)
def derivation(request: HttpRequest, body: AddressIn) -> Derivation:
    """The Argon2id parameters for an address, whether or not it has an account."""
    return credentials.derivation_for(body.email)


@router.post("/sign-in", auth=None, response=Unlocked)
def sign_in(request: HttpRequest, response: HttpResponse, body: SignIn) -> Unlocked:
    """An account with a second factor answers 401 `second_factor_needed`: send this again with one."""
    first = first_factor(request, body.email, body.token, Credential.Method.PASSWORD)
    caller, locked_key = sessions.sign_in(origin=origin_of(request, body.connector), first=first, second=body)
    return welcome(request, response, caller, locked_key)


@router.post("/sign-in/factors", auth=None, response=Factors)
def factors(request: HttpRequest, body: FactorQuestion) -> Factors:
    """The second factors of an account, for someone who has its first."""
    first = first_factor(request, body.email, body.token, body.method)
    with proofs.proving_first_factor(anonymous(request), first) as proof:
        held = holding.passkeys_of(proof.user)
        challenge = passkeys.challenge_for(passkeys.SIGN_IN, held) if held else None
        return Factors(app=bool(holding.apps_of(proof.user)), passkeys=challenge)


@router.post("/unlock", auth=SIGNED_IN, response=Unlocked)
def unlock(request: HttpRequest, body: TokenIn) -> Unlocked:
    """Also the answer to 403 `reauthentication_needed`."""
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
