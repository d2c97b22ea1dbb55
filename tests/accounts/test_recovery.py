import secrets
from base64 import b64decode
from contextlib import nullcontext

import pytest
from django.core import signing

from accounts.actions import factors
from accounts.credentials import vouch_for_recovery_kits
from accounts.models import AuthenticatorApp, Credential, Passkey, Session, User
from argon_client.format.typed_secrets import read_secret
from argon_client.format.unlocking import lock_key, sign_in_token, unlock_key
from argon_core.fields import to_base64
from tests.accounts.authenticators import add_app, add_passkey, password_token, sign_in
from tests.audit.logs import read
from tests.cast import refusal

DERIVATION = {"salt": bytes(16), "memory_kib": 65_536, "passes": 3}


def credential(person, method):
    """The server cannot tell a random secret from one that Argon2 made."""
    secret = secrets.token_bytes(32)
    made = {"token": sign_in_token(secret), "locked_key": lock_key(person.key, secret, method)}
    return made | {"derivation": DERIVATION} if method == "password" else made


def kit_of(person):
    return read_secret(person.account.recovery_kit, 32)


def start(person, **more):
    body = {"email": person.email, "token": sign_in_token(kit_of(person))}
    return person.site.api().post("/recovery/start", body | more)


def finish(person, started):
    new = {"password": credential(person, "password"), "recovery": credential(person, "recovery")}
    person.site.api().post("/recovery/finish", {"ticket": started["ticket"], "connector": "cli", **new})
    return new


def test_the_kit_sets_a_password_once_and_ends_every_session(cast, notices):
    member = cast.member
    started = start(member)
    assert (
        unlock_key(b64decode(started["locked_key"]), kit_of(member), "recovery", member.id)
        == member.key.secret
    )
    new = finish(member, started)
    assert Session.objects.filter(user=member.id).count() == 1
    assert read(cast.team, "recovery_used")[0]["severity"] == "critical"
    assert notices(member) == ["Your recovery kit was used"]
    with refusal(400):
        finish(member, started)
    with refusal(400, "wrong_kit"):
        start(member)
    with refusal(400, "wrong_password"):
        sign_in(member)
    sign_in(member, token=new["password"]["token"])
    start(member, token=new["recovery"]["token"])


@pytest.mark.parametrize("change", ["nothing", "password", "kit", "factor added", "factor removed", "codes"])
def test_a_recovery_that_was_begun_ends_with_a_change_to_the_ways_of_signing_in(cast, change):
    member = cast.member
    add_app(member)
    add_passkey(member)
    started = start(member, password_token=password_token(member))
    if change == "password":
        body = {"password": credential(member, "password"), "token": password_token(member)}
        member.api.put("/me/password", body)
    elif change == "kit":
        member.api.put("/me/recovery-kit", credential(member, "recovery"))
    elif change == "factor added":
        add_passkey(member)
    elif change == "factor removed":
        factors.revoke_passkey(actor=member.actor, passkey_id=Passkey.objects.get().id)
    elif change == "codes":
        factors.renew_backup_codes(actor=member.actor, user=User.objects.get(id=member.id))
    with nullcontext() if change == "nothing" else refusal(400):
        finish(member, started)
    assert AuthenticatorApp.objects.exists() == (change != "nothing")


def test_a_ticket_of_the_first_release_is_refused_in_words(cast):
    ticket = signing.dumps([1, str(cast.member.id), False], salt="recovery")
    with refusal(400):
        finish(cast.member, {"ticket": ticket})


@pytest.mark.parametrize("ticket", ["", "a:b:c", "é\0"])
def test_a_made_up_ticket_changes_nothing(cast, ticket):
    with refusal(400):
        finish(cast.member, {"ticket": ticket})
    sign_in(cast.member)


def test_a_kit_planted_in_the_database_opens_nothing(cast):
    kits = Credential.objects.filter(method="recovery")
    kits.filter(user=cast.owner.id).update(token_hash=kits.get(user=cast.member.id).token_hash)
    with refusal(400, "wrong_kit"):
        start(cast.member, email=cast.owner.email)
    start(cast.member)


def test_the_kit_and_the_password_are_not_interchangeable(cast):
    with refusal(400, "wrong_kit"):
        start(cast.member, token=password_token(cast.member))
    with refusal(400, "wrong_password"):
        sign_in(cast.member, token=sign_in_token(kit_of(cast.member)))


def test_the_kit_needs_the_second_factor_which_stays(cast):
    app = add_app(cast.member)
    with refusal(401, "second_factor_needed"):
        start(cast.member)
    new = finish(cast.member, start(cast.member, code=app.code(1)))
    with refusal(401, "second_factor_needed"):
        sign_in(cast.member, token=new["password"]["token"])


def test_kit_and_password_together_replace_a_lost_second_factor(cast):
    add_app(cast.member)
    with refusal(400, "wrong_password"):
        start(cast.member, password_token=bytes(32))
    with refusal(401, "second_factor_needed"):
        sign_in(cast.member, password_token=password_token(cast.member))
    new = finish(cast.member, start(cast.member, password_token=password_token(cast.member)))
    sign_in(cast.member, token=new["password"]["token"])
    assert read(cast.team, "second_factors_removed")


def test_the_kit_works_after_the_root_secret_is_lost(cast, settings):
    member = cast.member
    entry = member.entries.create(member.personal_vault, "Bank", password="hunter2")
    add_app(member)
    add_passkey(member)
    settings.ARGON_ROOT_SECRET = secrets.token_bytes(32)
    vouch_for_recovery_kits()
    with refusal(400, "wrong_password"):
        sign_in(member)
    new = finish(member, start(member))
    assert not AuthenticatorApp.objects.exists()
    member.api.authorise(sign_in(member, token=new["password"]["token"])["session_token"])
    assert member.entries.open(entry.id).details["password"] == "hunter2"


def test_changing_the_password_needs_the_old_one_and_ends_the_other_sessions(cast, notices):
    member = cast.member
    new = credential(member, "password")
    for proof in ({}, {"token": bytes(32)}):
        with refusal(400):
            member.api.put("/me/password", {"password": new, **proof})
    assert member.pages.get("/v1/me").status_code == 200
    member.api.put("/me/password", {"password": new, "token": password_token(member)})
    assert (member.api.get("/me")["id"], member.pages.get("/v1/me").status_code) == (str(member.id), 401)
    assert notices(member) == ["Your master password was changed"]
    assert sign_in(member, token=new["token"])["locked_key"] == to_base64(new["locked_key"])
    start(member)


def test_a_new_kit_replaces_the_old(cast):
    new = credential(cast.member, "recovery")
    cast.member.api.put("/me/recovery-kit", new)
    with refusal(400, "wrong_kit"):
        start(cast.member)
    start(cast.member, token=new["token"])


@pytest.mark.parametrize("route", ["sign-in", "sign-in/factors", "recovery/start"])
def test_known_and_unknown_addresses_get_the_same_answers(cast, route):
    add_app(cast.member)

    def answers(email):
        body = {"email": email, "token": to_base64(bytes(32))}
        replies = [
            cast.site.pages().post(f"/v1/{route}", body, content_type="application/json") for _ in range(6)
        ]
        return [(reply.status_code, reply.json(), sorted(reply.headers)) for reply in replies]

    known = answers(cast.member.email)
    assert [status for status, *_ in known] == [400] * 5 + [429]
    assert known == answers("nobody@example.com")
