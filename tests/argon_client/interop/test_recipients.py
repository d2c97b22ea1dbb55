"""Whom a client seals for. Every refusal is beside an acceptance that differs from it in one thing."""

from dataclasses import replace
from uuid import uuid4

import pytest

from argon_client.format import envelopes
from argon_client.format.certificates import sign_request
from argon_client.format.keys import Key, Kind
from argon_client.format.statements import sign_statement
from tests.argon_client.interop.questions import REFUSED
from tests.argon_client.interop.scene import Scene, fresh, named
from tests.values import flipped


@pytest.fixture
def scene(ask):
    scene = Scene()
    assert ask(scene.choose(scene.author)) == scene.author.id
    return scene


FORGERIES = {
    "absent": lambda s: s.certificates.pop(s.author),
    "self-signed": lambda s: s.certify(s.author, s.author),
    "by a stranger": lambda s: s.certify(s.author, s.stranger),
    "by a member": lambda s: s.certify(s.author, s.reader),
    "by a group": lambda s: s.certify(s.author, s.group),
    "by the admins key": lambda s: s.certify(s.author, s.admins),
    "for another team": lambda s: s.certify(s.author, s.managers, team=uuid4()),
    "for other public keys than its id names": lambda s: s.certify(
        s.author, s.managers, sealing_public=s.stranger.sealing_public
    ),
    "with a wrong signature": lambda s: s.certificates.update(
        {s.author: flipped(s.certificates[s.author], 20)}
    ),
    "only a request": lambda s: s.certificates.update(
        {s.author: sign_request(s.described(s.author), s.managers)}
    ),
    "with a gap in the chain": lambda s: s.certificates.pop(s.managers),
    "by self-made managers": lambda s: s.certify(s.managers, s.managers),
    "under another root": lambda s: setattr(s, "pin", replace(s.pin, root=s.stranger.signing_public)),
    "by an invite for another": lambda s: s.certify(s.author, s.invite(s.stranger)),
    "by an invite for another address": lambda s: s.certify(
        s.author, s.invite(s.author, address="b@example.com")
    ),
    "by an invite for another generation": lambda s: s.certify(
        s.author, s.invite(s.author, member_generation=2)
    ),
}


@pytest.mark.parametrize("forgery", FORGERIES)
def test_a_public_key_is_refused_when_its_certificate_is(ask, scene, forgery):
    FORGERIES[forgery](scene)
    assert ask(scene.choose(scene.author)) == REFUSED


def test_an_invite_certifies_the_member_it_was_made_for_and_no_group(ask, scene):
    scene.certify(scene.author, scene.invite(scene.author))
    assert ask(scene.choose(scene.author)) == scene.author.id
    scene.certify(scene.group, scene.invite(scene.group))
    assert ask(scene.choose(scene.group)) == REFUSED


def test_a_forged_certificate_does_not_hide_the_real_one(ask, scene):
    scene.certify(scene.author.successor(), scene.stranger)
    assert ask(scene.choose(scene.author)) == scene.author.id


def test_an_admins_key_is_certified_only_by_the_one_before(ask, scene):
    second = scene.admins.successor()
    third = second.successor()
    scene.certify(second, scene.admins)
    scene.certify(third, second)
    assert ask(scene.choose(third)) == third.id
    for issuer in (scene.admins, scene.managers, third):
        scene.certify(third, issuer)
        assert ask(scene.choose(third)) == second.id


def test_nothing_is_sealed_for_an_older_generation_than_the_device_has_seen(ask, scene):
    scene.remembered[f"group:{scene.group.subject}"] = 2
    assert ask(scene.choose(scene.group)) == REFUSED
    successor = scene.group.successor()
    scene.certify(successor, scene.managers)
    assert ask(scene.choose(scene.group)) == successor.id


@pytest.mark.parametrize(
    "shown", [{"name": "Other"}, {"address": "other@example.com"}, {"kind": "group"}], ids=str
)
def test_the_certificate_must_be_of_whom_the_user_was_shown(ask, scene, shown):
    assert ask(scene.choose(scene.author, **shown)) == REFUSED


def test_only_a_member_can_rename_themselves(ask, scene):
    profile = {"subject": scene.author.subject, "name": "Renamed", "address": ""}
    scene.profiles = [sign_statement("profile", profile, scene.reader)]
    assert ask(scene.choose(scene.author, name="Renamed")) == REFUSED
    scene.profiles = [sign_statement("profile", profile, scene.author)]
    assert ask(scene.choose(scene.author, name="Renamed")) == scene.author.id


def test_a_holder_is_re_keyed_only_on_an_envelope_from_someone_who_had_the_key(ask, scene, monkeypatch):
    def is_held():
        return ask(scene.question("held", of=named(scene.vault), holder=scene.author.id))

    assert is_held() == REFUSED
    scene.seal(scene.vault, scene.author)
    assert is_held() is True
    scene.seal(scene.vault, scene.author, sender=scene.stranger)
    assert is_held() == REFUSED
    with monkeypatch.context() as guessing:
        guessing.setattr(envelopes, "_proof", lambda key, info, hpke: bytes(32))
        scene.seal(scene.vault, scene.author)
    assert is_held() == REFUSED


def test_a_key_is_re_wrapped_only_for_a_parent_that_it_came_down_from(ask, scene):
    other = fresh(Kind.VAULT)
    scene.seal(other, scene.reader)
    assert ask(scene.question("below", of=named(scene.folder), parent=named(scene.vault))) is True
    assert ask(scene.question("below", of=named(scene.folder), parent=named(other))) == REFUSED
    scene.wrap(Key.generate(Kind.FOLDER, scene.folder.subject), other)
    _, guessed = scene.envelopes.popitem()
    scene.envelopes[scene.folder, other] = replace(guessed, place=replace(guessed.place, key=scene.folder.id))
    assert ask(scene.question("below", of=named(scene.folder), parent=named(other))) == REFUSED
