"""The browser's client on another platform than the page: Node.js, with a bearer token."""

import pytest

from tests.cast import PASSWORD
from tests.tampering.writer import drop_latest_version, undo_rekeying

CREATE = """createEntry({
    id: crypto.randomUUID(), type: 1, place: { vault: x[0] },
    content: { overview: { title: "New" }, details: {} }
})"""
SAVE = "openEntry(x[0]).then((base) => saveEntry(base, { ...base.content, details: { password: x[1] } }))"


@pytest.fixture
def host(cast, live_server, host_at):
    """The Owner has signed in on it."""
    host = host_at(live_server.url)
    host.run("signIn(x[0], x[1], async () => {})", cast.owner.email, PASSWORD)
    return host


def test_it_signs_in_lists_opens_and_saves(cast, ops, host):
    entry = cast.owner.entries.create(ops, "Database", password="first")
    assert [row["overview"]["title"] for row in host.run("listEntries()")] == ["Database"]
    assert host.run("openEntry(x[0])", entry.id)["content"]["details"]["password"] == "first"
    host.run(SAVE, entry.id, "second")
    assert cast.admin.entries.open(entry.id).details["password"] == "second"


def test_it_learns_the_names_of_vaults_and_folders(cast, ops, host):
    live = cast.owner.vaults.create_folder(cast.owner.vaults.create_folder(ops, "AWS"), "Live")
    names = "loadPlaces().then(({ vaults, folders }) => [vaults.get(x[0]).name, folders.get(x[1]).path])"
    assert host.run(names, ops.id, live.id) == ["Ops", ["AWS", "Live"]]


def test_the_key_is_kept_apart_from_what_outlives_the_session(cast, host):
    host.run("listEntries()")
    assert set(host.saved["session"]) == {"token", "argon.locked-key"}
    assert {name.split(".")[1] for name in host.saved["device"]} == {"root", "seen"}
    del host.saved["session"]["argon.locked-key"]
    assert host.error_of("listEntries()")["code"] == "locked"


def test_a_key_that_it_saw_is_remembered_however_soon_it_is_stopped(cast, ops, host):
    cast.owner.grants.revoke(cast.owner.grants.give(ops, cast.member.target))
    host.run("listEntries()")
    undo_rekeying(ops)
    assert "another than this device has seen" in host.error_of(CREATE, ops.vault)["message"]


def test_a_version_that_it_saved_is_remembered_however_soon_it_is_stopped(cast, ops, host):
    entry = cast.owner.entries.create(ops, "Database", password="first")
    host.run(SAVE, entry.id, "second")
    assert not host.run("openEntry(x[0])", entry.id)["isBehind"]
    host.run(SAVE, entry.id, "third")
    drop_latest_version(entry)
    assert host.run("openEntry(x[0])", entry.id)["isBehind"]


def test_nothing_is_written_under_keys_that_it_could_not_remember(cast, ops, host):
    host.is_full = True
    assert host.error_of(CREATE, ops.vault)["message"] == "The storage is full."
    assert host.saved["device"] == {}
    host.is_full = False
    assert host.run("listEntries()") == []


def test_a_platform_without_passkeys_says_so(live_server, host_at):
    assert "only on Argon’s own pages" in host_at(live_server.url).error_of("signInWithPasskey()")["message"]
