"""Reading an entry. Every refusal follows an acceptance that differs from it in one thing."""

from dataclasses import replace
from uuid import uuid4

import pytest

from argon_client.format import envelopes, versions
from argon_client.format.keys import Key, Kind
from argon_client.format.unlocking import Pin
from tests.argon_client.interop.questions import REFUSED
from tests.argon_client.interop.scene import CONTENT, Scene, fresh, named
from tests.values import flipped


@pytest.fixture
def scene(ask):
    scene = Scene()
    assert ask(scene.read()) == CONTENT
    return scene


def signed_as_it_is(scene, **parts):
    """A version with a good signature, so that only the encryption can give the forgery away."""
    version = replace(scene.version, **parts)
    signature = scene.author.sign(versions._signed(version.header, version.overview, version.details))
    return parts | {"signature": b"\x01" + signature}


def test_a_payload_swapped_in_from_another_entry_is_refused(ask, scene):
    other = scene.write(key=replace(scene.entry, subject=uuid4()))
    assert ask(scene.read(version=signed_as_it_is(scene, details=scene.write().details))) == CONTENT
    assert ask(scene.read(version=signed_as_it_is(scene, details=other.details))) == REFUSED


def test_a_whole_other_entry_is_refused_in_place_of_the_one_asked_for(ask, scene):
    assert ask(scene.read(entry=uuid4())) == REFUSED


def test_a_part_from_an_earlier_version_is_refused(ask, scene):
    earlier = scene.write(number=1)
    assert ask(scene.read(version=signed_as_it_is(scene, overview=earlier.overview))) == REFUSED


def test_the_overview_is_refused_as_the_details(ask, scene):
    assert ask(scene.read(version=signed_as_it_is(scene, details=scene.version.overview))) == REFUSED


@pytest.mark.parametrize("change", [{"number": 3}, {"type": 2}, {"version": {"secret_version": 2}}], ids=str)
def test_a_changed_number_or_type_is_refused(ask, scene, change):
    assert ask(scene.read(**change)) == REFUSED


def test_a_missing_or_wrong_signature_is_refused(ask, scene):
    good = scene.version.signature
    for signature in (b"", b"\x01", good[:-1], flipped(good), b"\x02" + good[1:], scene.write().signature):
        assert ask(scene.read(version={"signature": signature})) == REFUSED


def test_a_version_cannot_be_attributed_to_another_member(ask, scene):
    assert ask(scene.read(version={"author": scene.reader.id})) == REFUSED


def test_an_unknown_format_version_is_refused(ask, scene):
    assert (
        ask(scene.read(version=signed_as_it_is(scene, details=b"\x02" + scene.version.details[1:])))
        == REFUSED
    )


def test_an_author_needs_a_certificate(ask, scene):
    scene.version = scene.write(author=scene.stranger)
    assert ask(scene.read()) == REFUSED
    scene.certify(scene.stranger, scene.managers)
    assert ask(scene.read()) == CONTENT


def test_a_group_is_no_author_and_no_sender(ask, scene):
    scene.seal(scene.vault, scene.group, sender=scene.group)
    assert ask(scene.read()) == REFUSED
    scene.seal(scene.vault, scene.group)
    scene.version = scene.write(author=scene.group)
    assert ask(scene.read()) == REFUSED


@pytest.mark.parametrize("details", [{"password": 5}, {"fields": [{"name": "PIN"}]}, {"file": "x"}], ids=str)
def test_signed_nonsense_is_refused(ask, scene, details, monkeypatch):
    with monkeypatch.context() as careless:
        careless.setattr(versions, "check_part", lambda part, members: None)
        careless.setitem(CONTENT, "details", details)
        scene.version = scene.write()
    assert ask(scene.read()) == REFUSED


def test_a_planted_vault_key_is_refused_and_the_older_one_is_no_fallback(ask, scene):
    planted = scene.vault.successor()
    scene.seal(planted, scene.reader)
    assert ask(scene.question("newest", of=named(planted))) == planted.id
    scene.seal(planted, scene.reader, sender=scene.stranger)
    assert ask(scene.question("newest", of=named(planted))) == REFUSED
    assert ask(scene.read()) == CONTENT


@pytest.mark.parametrize(
    "position", [0, 1, 17, 1140, 1190, -1], ids=["version", "sender", "enc", "key", "proof", "signature"]
)
def test_an_altered_sealed_envelope_is_refused(ask, scene, position):
    envelope = scene.envelopes[scene.vault, scene.group]
    scene.envelopes[scene.vault, scene.group] = replace(envelope, blob=flipped(envelope.blob, position))
    assert ask(scene.read()) == REFUSED


@pytest.mark.parametrize("link", [("vault", "group"), ("folder", "vault")], ids=["sealed", "wrapped"])
@pytest.mark.parametrize("change", [{"subject": uuid4()}, {"generation": 2}], ids=["subject", "generation"])
def test_an_envelope_cannot_be_relabelled(ask, scene, link, change):
    pair = tuple(getattr(scene, name) for name in link)
    scene.envelopes[pair] = replace(
        scene.envelopes[pair], place=replace(scene.envelopes[pair].place, **change)
    )
    assert ask(scene.read()) == REFUSED


def test_an_envelope_must_hold_the_key_whose_id_it_bears(ask, scene):
    impostor = scene.vault.successor()
    vars(impostor)["id"] = fresh(Kind.VAULT).id
    scene.seal(impostor, scene.reader)
    assert ask(scene.question("newest", of=named(impostor))) == REFUSED


def test_a_group_key_must_match_a_certificate(ask, scene):
    scene.certify(scene.group, scene.managers, generation=2)
    assert ask(scene.read()) == REFUSED


def test_a_personal_vault_key_is_refused_when_sealed_even_by_a_member(ask, scene, monkeypatch):
    assert ask(scene.question("newest", of=named(scene.personal))) == scene.personal.id
    planted = scene.personal.successor()
    with monkeypatch.context() as careless:
        careless.setattr(envelopes, "may_seal", lambda kind, holder: True)
        scene.seal(planted, scene.reader)
    assert ask(scene.question("newest", of=named(planted))) == REFUSED


def test_a_vault_key_is_refused_under_a_folder_key(ask, scene, monkeypatch):
    planted = Key.generate(Kind.VAULT, uuid4())
    with monkeypatch.context() as careless:
        careless.setattr(envelopes, "may_wrap", lambda place, holder: True)
        scene.wrap(planted, scene.folder)
    assert ask(scene.question("newest", of=named(planted))) == REFUSED


def test_a_key_in_a_personal_vault_must_come_down_from_that_vault(ask, scene):
    scene.seal(scene.folder, scene.reader)
    assert ask(scene.read(vault=scene.personal)) == REFUSED
    scene.wrap(scene.folder, scene.personal)
    assert ask(scene.read(vault=scene.personal)) == CONTENT


def test_until_a_root_is_pinned_only_personal_vaults_open(ask, scene):
    scene.pin = Pin(scene.pin.team, None)
    scene.version = scene.write(author=scene.reader)
    assert ask(scene.read()) == REFUSED
    scene.wrap(scene.folder, scene.personal)
    assert ask(scene.read(vault=scene.personal)) == CONTENT


def test_an_old_version_opens_through_the_next_generation(ask, scene):
    del scene.envelopes[scene.vault, scene.group]
    successor = scene.vault.successor()
    scene.seal(successor, scene.reader)
    assert ask(scene.read()) == REFUSED
    scene.wrap(scene.vault, successor)
    assert ask(scene.read()) == CONTENT


def test_a_ring_of_envelopes_is_refused_and_does_not_hang(ask, scene):
    del scene.envelopes[scene.folder, scene.vault]
    other = fresh(Kind.FOLDER)
    scene.wrap(scene.folder, other)
    scene.wrap(other, scene.folder)
    assert ask(scene.read()) == REFUSED
