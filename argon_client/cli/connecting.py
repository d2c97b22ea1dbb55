"""Finds out who is running the command: a token in the environment, or the saved login."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from ..api import Api
from ..client import Client
from ..errors import ApiError, BadInput, Locked
from ..flows import signing_in
from ..flows.signing_in import MasterPassword, Unlocked
from ..format.errors import FormatError
from ..format.service_tokens import ServiceToken
from ..transport import server_address
from . import leaving, state
from .state import Login
from .terminal import ask, is_interactive, say

TOKEN_REFUSED = "The server does not accept ARGON_TOKEN. It may have expired, or been revoked."  # noqa: S105


def token_text() -> str:
    return os.environ.get("ARGON_TOKEN", "").strip()


def chosen_server() -> str:
    return os.environ.get("ARGON_SERVER", "").strip()


@contextmanager
def when_signed_out(message: str) -> Iterator[None]:
    """Turns `sign_in_needed` into `Locked` with this message. The server's own is meant for a browser."""
    try:
        yield
    except ApiError as refusal:
        if refusal.code == "sign_in_needed":
            raise Locked(message) from None
        raise


def saved_session() -> tuple[Login, Api]:
    if last := state.load_login():
        leaving.catch_up(last.server)
    login = state.load_login()
    if not login or not (login.session_token or login.has_untold_lock):
        raise Locked("You are not signed in. Run `argon login`, or set ARGON_TOKEN.")
    api = Api(login.server)
    api.authorise(login.session_token)
    return login, api


def keep(login: Login, unlocked: Unlocked) -> Client:
    if tickets := unlocked.me.get("tickets"):
        login = replace(login, lock_ticket=tickets["lock"], sign_out_ticket=tickets["sign_out"])
    client = Client(*unlocked)
    state.recall_trust(client, signing_in=True)
    state.save_login(replace(login, email=client.email, locked_key=signing_in.key_to_store(client)))
    state.remember_trust(client)
    return client


def unlock_session(login: Login, api: Api, password: str) -> Client:
    login = leaving.tell_of_lock(login)
    api.authorise(login.session_token)
    with when_signed_out("Your session has ended. Run `argon login`."):
        return keep(login, signing_in.unlock(api, login.email, MasterPassword(password)))


def _as_service(text: str) -> Unlocked:
    try:
        token = ServiceToken.read(text)
    except FormatError as error:
        raise BadInput(f"ARGON_TOKEN cannot be used. {error}") from None
    api = Api(chosen_server() or token.server)
    leaving.catch_up(api.server)
    with when_signed_out(TOKEN_REFUSED):
        return signing_in.as_service(api, token)


def _resumed(login: Login, api: Api) -> Unlocked | None:
    with when_signed_out("Your session has ended. Run `argon login`."):
        try:
            return signing_in.resume(api, login.locked_key) if login.locked_key else None
        except FormatError:
            return None  # A copy of this session was locked and unlocked, which changed its secret.
        except ApiError as refusal:
            if refusal.code != "locked":
                raise
            return None


def _as_person(may_ask: bool) -> Client:
    login, api = saved_session()
    if chosen_server() and server_address(chosen_server()) != login.server:
        raise Locked(f"You are signed in at {login.server}, which is not ARGON_SERVER. Run `argon login`.")
    if unlocked := _resumed(login, api):
        return Client(*unlocked)
    if not (may_ask and is_interactive()):
        raise Locked("Argon is locked. Run `argon unlock`.")
    return unlock_session(login, api, ask(f"Master password for {login.email}"))


@contextmanager
def connected(*, may_ask: bool = True) -> Iterator[Client]:
    client = Client(*_as_service(token_text())) if token_text() else _as_person(may_ask)
    state.recall_trust(client)
    try:
        yield client
    finally:
        state.remember_trust(client)
        client.api.transport.close()
        for warning in dict.fromkeys(client.warnings):
            say(f"Warning: {warning}")
