"""A keyring from before its user pinned the root does not lead a device to accept another."""

from types import SimpleNamespace

import pytest

from accounts.models import User
from argon_client.format.unlocking import Pin, lock_keyring, unlock_keyring
from tests.argon_client.command.program import Command
from tests.cast import PASSWORD


@pytest.fixture(params=["command", "browser"])
def device(request, cast, browser_of, live_server, tmp_path):
    """The member's, which has seen the root."""
    if request.param == "command":
        argon = Command(tmp_path)

        def come_back(exits=0):
            options = "--server", live_server.url, "--email", cast.member.email, "--password-stdin"
            return argon("login", *options, stdin=PASSWORD, exits=exits).stderr

        come_back()
        return SimpleNamespace(come_back=come_back, refusal=lambda: come_back(exits=9))
    browser = browser_of(cast.member)

    def come_back():
        browser.reload()
        assert browser.standing()["pinned"]

    def refusal():
        with pytest.raises(RuntimeError) as caught:
            come_back()
        return str(caught.value)

    come_back()
    return SimpleNamespace(come_back=come_back, refusal=refusal)


def put_in_keyring(person, root):
    User.objects.filter(id=person.id).update(keyring=lock_keyring(Pin(person.team, root), person.key))


def test_a_keyring_without_a_root_gets_the_devices_back(cast, device):
    put_in_keyring(cast.member, None)
    device.come_back()
    stored = bytes(User.objects.get(id=cast.member.id).keyring)
    assert unlock_keyring(stored, cast.member.key) == cast.owner.trust.pin


def test_a_keyring_with_another_root_is_refused(cast, device):
    put_in_keyring(cast.member, bytes(32))
    assert "not the one that this device pinned" in device.refusal()
