"""Both clients against rows that a database writer plants with the help of a member."""

from contextlib import suppress
from uuid import uuid4

import pytest

from accounts.models import Envelope, User
from argon_client.format import envelopes
from argon_client.format.errors import FormatError
from tests.vaults.emergency.steps import wait_out
from vaults.models import EmergencyAccess, Vault


class InPython:
    def __init__(self, person):
        self.person = person
        person.forget_keys()

    def read(self, entry):
        self.person.vaults.all()
        with suppress(FormatError):
            return self.person.entries.open(entry.id).details

    def write(self, vault):
        self.person.entries.create(vault, "New")

    def rekey(self):
        assert not self.person.rekey().refused


class InBrowser:
    def __init__(self, browser):
        self.browser = browser

    def read(self, entry):
        return self.browser.openEntries([entry.id], "view")[0].get("content", {}).get("details")

    def write(self, vault):
        content = {"overview": {"title": "New"}, "details": {}}
        self.browser.createEntry({"id": uuid4(), "type": 1, "place": {"vault": vault.id}, "content": content})

    def rekey(self):
        assert not self.browser.rekey()["pending"]


@pytest.fixture(params=["python", "browser"])
def client_of(request, cast):
    if request.param == "python":
        return InPython
    browser_of = request.getfixturevalue("browser_of")
    return lambda person: InBrowser(browser_of(person))


@pytest.fixture
def entry(cast):
    """The Member's, and open to the Auditor."""
    owner, vault = cast.member, cast.member.personal_vault
    entry = owner.entries.create(owner.vaults.create_folder(vault, "Money"), "Bank", password="first")
    wait_out(cast.auditor, owner.emergency.name_contact(cast.auditor.target, [vault], wait_days=1))
    return entry


def plant(key, holder, sender):
    """A sound signature and proof."""
    seal = envelopes.seal_for_emergency if key.kind == "personal" else envelopes.seal
    blob = seal(key, holder.describe(holder.key, holder.name), sender.key).blob
    Envelope.objects.update_or_create(key_id=key.id, holder_id=holder.key.id, defaults={"blob": blob})


def test_a_contact_takes_a_key_only_from_the_owner_who_is_shown(cast, entry, client_of):
    owner, contact = cast.member, client_of(cast.auditor)
    key = owner.key_of(owner.personal_vault)
    for sender in (cast.admin, cast.auditor):
        plant(key, cast.auditor, sender)
        assert client_of(cast.auditor).read(entry) is None
    plant(key, cast.auditor, owner)
    assert contact.read(entry) == {"password": "first"}
    User.objects.filter(id=owner.id).update(name=cast.admin.name)
    assert client_of(cast.auditor).read(entry) is None


def test_nothing_is_written_under_an_emergency_key_that_was_read_with(cast, entry, client_of):
    vault, contact = cast.member.personal_vault, client_of(cast.auditor)
    assert contact.read(entry)
    Vault.objects.filter(id=vault.id).update(owner=cast.auditor.id)
    with pytest.raises((FormatError, RuntimeError), match=r"never sealed|cannot come from"):
        contact.write(vault)
    assert client_of(cast.auditor).read(entry) is None


def test_re_keying_seals_only_for_contacts_whom_the_owner_chose(cast, entry, client_of):
    owner, vault, client = cast.member, cast.member.personal_vault, client_of(cast.member)
    leaving = owner.emergency.name_contact(cast.manager.target, [vault], wait_days=1)
    replaced = owner.emergency.name_contact(cast.owner.target, [vault], wait_days=1)
    owner.emergency.revoke(leaving, then_rekey=False)
    plant(owner.key_of(vault), cast.admin, sender=cast.auditor)
    plant(owner.key_of(vault), cast.owner, sender=cast.auditor)
    plant(owner.key_of(entry.container), cast.manager, sender=cast.manager)

    client.rekey()
    for place, holders in ((vault, {owner.id, cast.auditor.id}), (entry.container, {vault.id})):
        newest = Envelope.objects.filter(key__subject_id=place.id, key__current=True, key__generation__gt=1)
        assert set(newest.values_list("holder__subject_id", flat=True)) == holders
    assert not EmergencyAccess.objects.filter(id=replaced).exists()
    owner.entries.save(entry, password="second")
    assert client_of(cast.auditor).read(entry) == {"password": "second"}
