from datetime import timedelta

import cbor2
import pytest

from accounts.factors import challenges
from accounts.models import Passkey
from argon_core.fields import to_base64
from tests.accounts.authenticators import add_passkey, sign_in
from tests.audit.logs import read
from tests.cast import refusal
from tests.soft_authenticators import PRESENT, SoftPasskey

LOCKED_KEY = to_base64(bytes(range(73)))
FAULTS = [{"origin": "https://argon.example.org"}, {"site": "example.org"}, {"flags": PRESENT}]


def offer(cast):
    return cast.site.api().post("/sign-in/passkey/challenge")


def present(cast, answer, *, has_secret=True):
    """Gives the reply, and the browser that got it."""
    browser = cast.site.pages()
    body = {"passkey": answer, "has_secret": has_secret}
    return browser.post("/v1/sign-in/passkey", body, content_type="application/json").json(), browser


def let_unlock(person, passkey):
    path = f"/me/passkeys/{passkey.row}"
    answer = passkey.answer(person.api.post(f"{path}/challenge"))
    person.api.put(f"{path}/key", {"passkey": answer, "locked_key": LOCKED_KEY})


@pytest.mark.parametrize("algorithm", ["ES256", "RS256", "EdDSA"])
def test_a_passkey_is_a_second_factor_whose_answer_works_once(cast, algorithm):
    answer = add_passkey(cast.member, algorithm).answer(offer(cast))
    with refusal(401, "second_factor_needed"):
        sign_in(cast.member)
    sign_in(cast.member, passkey=answer)
    with refusal(400, "wrong_passkey"):
        sign_in(cast.member, passkey=answer)
    assert present(cast, answer)[0]["code"] == "wrong_passkey"
    assert Passkey.objects.get().last_used_at


@pytest.mark.parametrize("fault", FAULTS, ids=["origin", "relying party", "unverified user"])
def test_a_faulty_ceremony_is_refused(cast, fault):
    with refusal(400, "wrong_passkey"):
        add_passkey(cast.member, **fault)
    passkey = add_passkey(cast.member)
    assert present(cast, passkey.answer(offer(cast), **fault))[0]["code"] == "wrong_passkey"
    assert present(cast, passkey.answer(offer(cast)))[0]["email"] == cast.member.email


def test_a_challenge_must_be_recent_ours_and_meant_for_this(cast, monkeypatch):
    passkey = add_passkey(cast.member)
    for wrong in ({"challenge": to_base64(bytes(56))}, cast.member.api.post("/unlock/passkey/challenge")):
        assert present(cast, passkey.answer(wrong))[0]["code"] == "wrong_passkey"
    monkeypatch.setattr(challenges, "LIFETIME", timedelta(0))
    assert present(cast, passkey.answer(offer(cast)))[0]["code"] == "wrong_passkey"


def test_a_passkey_answers_only_for_its_owner(cast):
    passkey = add_passkey(cast.member)
    add_passkey(cast.admin)
    with refusal(400, "wrong_passkey"):
        sign_in(cast.admin, passkey=passkey.answer(offer(cast)))
    with refusal(400, "wrong_passkey"):
        answer = passkey.answer(cast.admin.api.post("/unlock/passkey/challenge"))
        cast.admin.api.post("/unlock/passkey", {"passkey": answer, "has_secret": True})
    Passkey.objects.filter(id=passkey.row).update(user=cast.owner.id)
    assert present(cast, passkey.answer(offer(cast)))[0]["code"] == "wrong_passkey"
    assert present(cast, SoftPasskey().answer(offer(cast)))[0]["code"] == "wrong_passkey"


def test_only_a_passkey_that_holds_the_key_unlocks(cast):
    passkey = add_passkey(cast.member)
    reply, browser = present(cast, passkey.answer(offer(cast)))
    assert (reply["locked_key"], reply["session_secret"]) == (None, None)
    answer = passkey.answer(browser.post("/v1/unlock/passkey/challenge").json())
    browser.post(
        "/v1/unlock/passkey", {"passkey": answer, "has_secret": True}, content_type="application/json"
    )
    assert browser.get("/v1/keys").json()["code"] == "locked"
    assert len(read(cast.team, "passkey_did_not_unlock")) == 1

    let_unlock(cast.member, passkey)
    assert present(cast, passkey.answer(offer(cast)), has_secret=False)[0]["locked_key"] is None
    reply, browser = present(cast, passkey.answer(offer(cast)))
    assert (reply["locked_key"], browser.get("/v1/keys").status_code) == (LOCKED_KEY, 200)


def test_only_its_owner_renames_and_revokes_it(cast):
    passkey = add_passkey(cast.member)
    path = f"/security/passkeys/{passkey.row}"
    assert cast.member.pages.post(f"{path}/rename", {"name": "x" * 65}).status_code == 400
    for person, status in ((cast.owner, 404), (cast.member, 302)):
        assert person.pages.post(f"{path}/rename", {"name": "Old laptop"}).status_code == status
        assert person.pages.post(f"{path}/revoke").status_code == status
    [revoked] = read(cast.team, "passkey_revoked")
    assert (revoked["severity"], revoked["resource_name"]) == ("critical", "Old laptop")
    assert present(cast, passkey.answer(offer(cast)))[0]["code"] == "wrong_passkey"


def test_rubbish_from_an_authenticator_is_refused_cleanly(cast):
    passkey = add_passkey(cast.member)
    shapes = [
        [],
        {"fmt": 1, "authData": 2},
        {"fmt": "none", "attStmt": {}, "authData": bytes(32) + b"\xff" * 40},
    ]
    for rubbish in (b"", b"\xff" * 40, b"[]", b'{"challenge": 1}', b"[" * 9000, *map(cbor2.dumps, shapes)):
        for part in ("client_data", "authenticator_data", "signature"):
            answer = passkey.answer(offer(cast)) | {part: to_base64(rubbish)}
            assert present(cast, answer)[0]["code"] == "wrong_passkey"
        for part in ("client_data", "attestation"):
            attestation = SoftPasskey().attest(cast.member.api.post("/me/passkeys/challenge"))
            with refusal(400, "wrong_passkey"):
                cast.member.api.post("/me/passkeys", attestation | {"name": "New", part: rubbish})
    with refusal(400):
        cast.member.api.post("/me/passkeys", attestation | {"name": "x" * 65})
