"""Locking and signing out: on this machine at once, and on the server as soon as a run reaches it.

Until then the session's token would still work, so a ticket that can only lock or sign out is kept instead.
"""

from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from typing import Any
from uuid import uuid4

from ..api import Api
from ..errors import ApiError, ClientError, Unreachable
from . import state
from .state import Login

_WILL_BE_TOLD = "The next run of `argon` that reaches it will tell it."


def lock(login: Login) -> None:
    if login.lock_ticket:
        state.save_login(locked := replace(login, session_token="", locked_key=b""))
        with _if_not_told(_WILL_BE_TOLD):
            tell_of_lock(locked)
    else:
        state.save_login(replace(login, locked_key=b""))
        with _if_not_told("Run `argon lock` again when it answers."):
            _end_without_ticket(login, "/lock")


def keep_sign_out_ticket(login: Login) -> None:
    """Stores the login's sign-out ticket until the server can be told.

    It gets a file of its own, since a login at another server may follow before this one is told.
    """
    if login.sign_out_ticket:
        state.write(f"sign-out-{uuid4()}.json", {"server": login.server, "ticket": login.sign_out_ticket})


def tell_of_sign_out(login: Login) -> None:
    if login.session_token and not login.sign_out_ticket:
        with _if_not_told("Sign this machine out under Devices, in a browser."):
            _end_without_ticket(login, "/sign-out")
    with _if_not_told(_WILL_BE_TOLD):
        _present_sign_out_tickets(login.server)


def tell_of_lock(login: Login) -> Login:
    """Trades the ticket for the token of the session, which the server locks first."""
    if not login.has_untold_lock:
        return login
    token = _post(Api(login.server), "/lock/ticket", ticket=login.lock_ticket)["session_token"]
    told = replace(login, session_token=token) if token else Login(login.server, login.email)
    if state.load_login() == login:  # Another run may have signed in or out meanwhile.
        state.save_login(told)
    return told


def catch_up(server: str) -> None:
    """Tells this server what earlier runs could not. If that fails again, it is left for the next run."""
    with suppress(ClientError, OSError):
        _present_sign_out_tickets(server)
        if (login := state.load_login()) and login.server == server:
            tell_of_lock(login)


def _present_sign_out_tickets(server: str) -> None:
    for file in state.directory().glob("sign-out-*.json"):
        untold = state.read(file.name) or {}
        if untold.get("server") == server:
            _post(Api(server), "/sign-out/ticket", ticket=untold.get("ticket"))
            file.unlink(missing_ok=True)


def _end_without_ticket(login: Login, path: str) -> None:
    """Locks or signs out with the session's token, for a login that has no tickets.

    Version 0.1.0 of the command saved such logins, and that version of the server gave them.
    """
    api = Api(login.server)
    api.authorise(login.session_token)
    try:
        _post(api, path)
    except ApiError as refusal:
        if refusal.code != "sign_in_needed":
            raise


def _post(api: Api, path: str, **body: object) -> Any:
    with closing(api.transport):
        return api.post(path, body or None)


@contextmanager
def _if_not_told(advice: str) -> Iterator[None]:
    try:
        yield
    except (ApiError, Unreachable) as error:
        raise Unreachable(
            f"The key is gone from this machine, but the server was not told. {error} {advice}"
        ) from None
