"""The `login`, `unlock`, `lock`, `logout` and `status` commands."""

from contextlib import suppress

import click

from ..api import Api
from ..errors import ApiError, BadInput, Locked, Unreachable
from ..flows.signing_in import MasterPassword, Unlocked, sign_in
from . import leaving, state
from .connecting import chosen_server, connected, keep, saved_session, token_text, unlock_session
from .state import Login
from .terminal import (
    ask,
    harmless,
    is_interactive,
    password_stdin,
    read_line,
    read_password,
    say,
    write,
    write_json,
)


def _needed(value: str | None, prompt: str, option: str) -> str:
    if value:
        return value
    if is_interactive():
        return ask(prompt, hidden=False)
    raise BadInput(f"Give {option}.")


def _with_second_factor(api: Api, email: str, password: MasterPassword) -> Unlocked:
    try:
        return sign_in(api, email, password)
    except ApiError as refusal:
        if refusal.code != "second_factor_needed":
            raise
    code = ask("Code from your app, or a backup code") if is_interactive() else read_line()
    if not code.strip():
        raise Locked("This account needs a second factor. Put the code on the line after the password.")
    return sign_in(api, email, password, code=code.strip())


@click.command(
    epilog="""\b
Examples:
  argon login --server https://argon.example.com --email me@example.com
  argon login --password-stdin < password-and-code.txt"""
)
@click.option(
    "--server", metavar="URL", help="The server's address. By default ARGON_SERVER, or the last one."
)
@click.option("--email", metavar="ADDRESS", help="By default the last one.")
@password_stdin
def login(server: str | None, email: str | None, password_stdin: bool) -> None:
    """Sign in with your master password.

    If the account has a second factor, you are asked for a code. With --password-stdin it is read from
    the second line.
    """
    last = state.load_login() or Login("", "")
    api = Api(_needed(server or chosen_server() or last.server, "Server", "--server"))
    address = _needed(email or (last.email if last.server == api.server else ""), "Email", "--email")
    password = MasterPassword(read_password(f"Master password for {address}", password_stdin))
    unlocked = _with_second_factor(api, address, password)
    client = keep(Login(api.server, address, unlocked.me["session_token"]), unlocked)
    leaving.keep_sign_out_ticket(last)
    with suppress(Unreachable):
        leaving.tell_of_sign_out(last)
    leaving.catch_up(api.server)
    say(f"Signed in as {client.name} at {api.server}.")
    if token_text():
        say("ARGON_TOKEN is set, so other commands will use that instead.")


@click.command()
@password_stdin
def unlock(password_stdin: bool) -> None:
    """Unlock the session with your master password."""
    saved, api = saved_session()
    unlock_session(saved, api, read_password(f"Master password for {saved.email}", password_stdin))
    say("Unlocked.")


@click.command()
def lock() -> None:
    """Lock the session. It also locks after the team's idle time."""
    saved = state.load_login()
    # `saved_session` may call the server, so it is avoided while a key is stored: the key must go first.
    leaving.lock(saved if saved and saved.session_token else saved_session()[0])
    say("Locked.")


@click.command()
def logout() -> None:
    """End the session, here and on the server."""
    if saved := state.load_login():
        leaving.keep_sign_out_ticket(saved)
        state.save_login(Login(saved.server, saved.email))
        leaving.tell_of_sign_out(saved)
    say("Signed out.")


@click.command()
@click.option("--json", "as_json", is_flag=True, help="Print an object.")
def status(as_json: bool) -> None:
    """Show who you are. Exits with 3 if signed out or locked."""
    with connected(may_ask=False) as client:
        facts = {
            "server": client.api.server,
            "team": client.api.get("/team")["name"],
            "kind": client.key.kind.value,
            "name": client.name,
            "email": client.email,
        }
    if as_json:
        write_json(facts)
    else:
        write("".join(f"{name.title():8}{harmless(value)}\n" for name, value in facts.items() if value))
