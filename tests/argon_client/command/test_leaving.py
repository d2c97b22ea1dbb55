"""`argon logout` and `argon lock` while the server is out of reach."""

import json
from contextlib import contextmanager

import pytest

from accounts.callers import find_session
from tests.audit.logs import read
from tests.cast import PASSWORD


@pytest.fixture
def outage(live_server):
    """Meanwhile the server's address answers as a proxy does whose server is down."""

    application = live_server.get_app()

    def bad_gateway(environ, start_response):
        if environ["HTTP_HOST"] not in live_server.url:
            return application(environ, start_response)
        start_response("502 Bad Gateway", [("Content-Length", "0")])
        return []

    @contextmanager
    def lasting():
        live_server.set_app(bad_gateway)
        yield
        live_server.set_app(application)

    return lasting


def log_in(argon, server):
    argon("login", "--server", server, "--email", "manager@example.com", "--password-stdin", stdin=PASSWORD)


@pytest.fixture
def token(signed_out, live_server, entry):
    """Signs the command in, and gives its session's token."""
    log_in(signed_out, live_server.url)
    return json.loads((signed_out.directory / "login.json").read_text())["session_token"]


def kept(argon):
    return "".join(file.read_text() for file in argon.directory.iterdir())


@pytest.mark.parametrize(
    ("next_run", "exits"), [(["logout"], 0), (["list"], 3), (["lock"], 3), (["login", "--password-stdin"], 0)]
)
def test_a_later_run_ends_the_session(cast, signed_out, token, outage, next_run, exits):
    argon = signed_out
    with outage():
        assert "The next run" in argon("logout", exits=8).stderr
        assert "not signed in" in argon("list", exits=3).stderr
        argon("logout", exits=8)
    assert token not in kept(argon)
    assert find_session(token)
    argon(*next_run, stdin=PASSWORD, exits=exits)
    assert not find_session(token)
    assert len(read(cast.team, "logout")) == 1
    assert not list(argon.directory.glob("sign-out-*"))


@pytest.mark.parametrize(("next_run", "exits"), [("lock", 0), ("status", 3), ("list", 3)])
def test_a_later_run_locks_the_session(cast, signed_out, token, outage, next_run, exits):
    argon = signed_out
    with outage():
        assert "The next run" in argon("lock", exits=8).stderr
        assert "argon unlock" in argon("get", "Root", exits=3).stderr
        argon("unlock", "--password-stdin", stdin=PASSWORD, exits=8)
    assert token not in kept(argon)
    assert find_session(token).unlock_nonce
    argon(next_run, exits=exits)
    assert not find_session(token).unlock_nonce
    assert len(read(cast.team, "session_locked")) == 1
    argon("unlock", "--password-stdin", stdin=PASSWORD)
    assert argon("get", "Root").stdout == "pä$$ word\n"


def test_a_session_that_is_locked_here_can_still_be_signed_out(signed_out, token, outage):
    with outage():
        signed_out("lock", exits=8)
        signed_out("logout", exits=8)
    signed_out("status", exits=3)
    assert not find_session(token)


def test_a_session_that_ended_meanwhile_needs_a_new_login(signed_out, token, outage):
    with outage():
        signed_out("lock", exits=8)
    find_session(token).delete()
    assert "argon login" in signed_out("unlock", "--password-stdin", stdin=PASSWORD, exits=3).stderr


def test_a_ticket_waits_for_its_own_server(signed_out, token, outage, live_server, service):
    with outage():
        signed_out("logout", exits=8)
        log_in(signed_out, live_server.url.replace("localhost", "127.0.0.1"))
    signed_out("list")
    assert find_session(token)
    signed_out("list", ARGON_TOKEN=service[1].write(), ARGON_SERVER=live_server.url)
    assert not find_session(token)


def test_a_login_without_tickets_says_what_to_do(signed_out, token, outage):
    file = signed_out.directory / "login.json"
    saved = json.loads(file.read_text())
    file.write_text(json.dumps({name: value for name, value in saved.items() if "ticket" not in name}))
    with outage():
        assert "`argon lock` again" in signed_out("lock", exits=8).stderr
        assert "Devices" in signed_out("logout", exits=8).stderr
    assert token not in kept(signed_out)
