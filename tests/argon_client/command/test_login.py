import json
import os
import pty
import select
import stat
import subprocess
import time
from base64 import b32encode, b64encode

import pytest

from accounts.actions.factors import add_app, draft_app
from accounts.models import Credential, Session, User
from argon_client.format.unlocking import Pin, lock_keyring
from argon_client.one_time_codes import read_generator
from tests.accounts.test_address_change import change_address
from tests.argon_client.command.program import PROGRAM
from tests.cast import PASSWORD
from tests.fixtures.serve import clean_environment
from tests.fixtures.waiting import free_port


@pytest.fixture
def login(signed_out, cast, live_server):
    def log_in(email="manager@example.com", stdin=f"{PASSWORD}\r\n", exits=0):
        options = "--server", live_server.url, "--email", email, "--password-stdin"
        return signed_out("login", *options, stdin=stdin, exits=exits)

    return log_in


def test_the_right_password_unlocks_after_a_change_of_address_elsewhere(cast, signed_out, login):
    login()
    signed_out("lock")
    change_address(cast.manager, "new@example.org")
    signed_out("unlock", "--password-stdin", stdin=PASSWORD)
    assert json.loads(signed_out("status", "--json").stdout)["email"] == "new@example.org"


def test_a_session_is_locked_unlocked_and_ended(cast, signed_out, login, entry):
    argon = signed_out
    assert "argon login" in argon("list", exits=3).stderr
    login(stdin="wrong\n", exits=3)
    assert login(" Manager@Example.COM ").stdout == ""
    assert json.loads(argon("status", "--json").stdout)["email"] == "manager@example.com"
    stolen = (argon.directory / "login.json").read_bytes()
    argon("lock")
    assert "argon unlock" in argon("get", "Root", exits=3).stderr
    argon("unlock", "--password-stdin", stdin=PASSWORD)
    assert argon("get", "Root").stdout == "pä$$ word\n"
    current = (argon.directory / "login.json").read_bytes()
    (argon.directory / "login.json").write_bytes(stolen)
    argon("get", "Root", exits=3)
    argon("logout")
    (argon.directory / "login.json").write_bytes(current)
    assert "session has ended" in argon("get", "Root", exits=3).stderr
    argon("login", "--password-stdin", stdin=PASSWORD)


def test_what_it_keeps_is_private_and_holds_no_key(cast, signed_out, login, entry):
    login()
    signed_out("get", "Root")
    files = list(signed_out.directory.iterdir())
    assert [stat.S_IMODE(path.stat().st_mode) for path in (signed_out.directory, *files)] == [
        0o700,
        0o600,
        0o600,
        0o600,
    ]
    kept, key = b"".join(path.read_bytes() for path in files), cast.manager.key.secret
    for secret in (key, b64encode(key), key.hex().encode(), PASSWORD.encode(), b"Root"):
        assert secret not in kept
    (signed_out.directory / "login.json").write_text("[")
    assert "damaged" in signed_out("list", exits=2).stderr


def test_signing_in_again_ends_the_earlier_session(cast, login):
    login()
    before = Session.objects.count()
    login("member@example.com")
    assert Session.objects.count() == before


def test_the_second_factor_follows_the_password(cast, login):
    app = draft_app(User.objects.get(id=cast.manager.id))
    codes = read_generator(b32encode(app.read_secret()).decode())
    add_app(actor=cast.manager.actor, app=app, name="Phone", code=codes.code(time.time()))
    assert "second factor" in login(exits=3).stderr
    login(stdin=f"{PASSWORD}\n{codes.code(0)}\n", exits=3)
    login(stdin=f"{PASSWORD}\n{codes.code(time.time() + 30)}\n")


def test_a_terminal_is_asked_for_the_password_and_does_not_show_it(signed_out, login, entry):
    login()
    signed_out("lock")
    terminal, inside = pty.openpty()
    options = {"env": clean_environment() | signed_out.variables, "start_new_session": True}
    process = subprocess.Popen(
        [PROGRAM, "get", "Root"], stdin=inside, stderr=inside, stdout=subprocess.PIPE, **options
    )
    shown = b""
    while not shown.endswith(b": ") and select.select([terminal], [], [], 60)[0]:
        shown += os.read(terminal, 1000)
    os.write(terminal, f"{PASSWORD}\n".encode())
    assert process.communicate(timeout=60)[0].decode() == "pä$$ word\n"
    assert (shown + os.read(terminal, 1000)).split() == b"Master password for manager@example.com:".split()
    os.close(terminal)
    os.close(inside)


def test_weakened_password_hashing_is_refused(login):
    Credential.objects.update(memory_kib=8)
    assert "too weak" in login(exits=9).stderr


def test_a_keyring_without_the_pinned_root_is_refused(cast, signed_out, login):
    login()
    User.objects.filter(id=cast.manager.id).update(
        keyring=lock_keyring(Pin(cast.team, None), cast.manager.key)
    )
    assert "pinned" in signed_out("list", exits=9).stderr


def test_it_remembers_the_generations_that_it_has_seen(cast, signed_out, login):
    cast.owner.members.remove(cast.admin.target)
    login()
    signed_out("set", "Personal/New", stdin="x")
    signed_out("logout")
    known = json.loads((signed_out.directory / f"trust-{cast.manager.id}.json").read_text())
    assert known["generations"][f"managers:{cast.team}"] == 2


def test_a_server_that_is_down_still_leaves_this_machine_signed_out(signed_out, login):
    login()
    file = signed_out.directory / "login.json"
    file.write_text(json.dumps(json.loads(file.read_text()) | {"server": f"http://127.0.0.1:{free_port()}"}))
    signed_out("list", exits=8)
    assert "not told" in signed_out("logout", exits=8).stderr
    assert json.loads(file.read_text())["locked_key"] == ""


def test_a_password_is_neither_an_argument_nor_read_unasked(signed_out):
    account = "login", "--server", "https://argon.invalid", "--email", "a@example.com"
    signed_out(*account, "--password", "x", exits=2)
    assert "--password-stdin" in signed_out(*account, stdin="x\n", exits=2).stderr


def test_an_entry_that_left_a_personal_vault_is_saved_once_its_owner_says_so(cast, signed_out, login, folder):
    entry = cast.manager.entries.create(cast.manager.personal_vault, "Bank", password="old")
    login()
    signed_out("get", "Personal/Bank")
    cast.manager.entries.move([entry.id], folder)
    assert "argon set --moved" in signed_out("set", "Bank", stdin="new", exits=9).stderr
    signed_out("set", "Bank", "--moved", stdin="new")
    signed_out("set", "Bank", stdin="newer")
    assert cast.owner.entries.open(entry.id).details == {"password": "newer"}
