from base64 import b32encode
from datetime import timedelta

import pytest
from django.db.models import F
from django.utils import timezone

from accounts.models import AuthenticatorApp, BackupCodes, FailedAttempt, Session
from tests.accounts.authenticators import add_app, add_passkey, backup_codes, password_token, sign_in
from tests.audit.logs import read
from tests.cast import refusal


def test_the_password_alone_gets_no_session_and_no_key(cast):
    assert sign_in(cast.member)["locked_key"]
    app = add_app(cast.member)
    sessions = Session.objects.count()
    body = {"email": cast.member.email, "token": password_token(cast.member)}
    browser = cast.site.pages()
    response = browser.post("/v1/sign-in", body, content_type="application/json")
    assert (response.status_code, response.json()["code"]) == (401, "second_factor_needed")
    assert set(response.json()) == {"code", "message", "field"}
    assert (dict(browser.cookies), Session.objects.count()) == ({}, sessions)
    assert cast.site.api().post("/sign-in/factors", body) == {"app": True, "passkeys": None}
    assert sign_in(cast.member, code=app.code(1))["locked_key"]
    assert read(cast.team, "login_success")[-1]["metadata"]["second_factor"] == "app"


def test_an_app_code_works_once_and_only_near_its_time(cast):
    app = add_app(cast.member)
    code = app.code(1)
    for wrong in (app.form["code"], app.code(3), "１２３４５６"):
        with refusal(400, "wrong_code"):
            sign_in(cast.member, code=wrong)
    sign_in(cast.member, code=f" {code[:3]} {code[3:]}")
    with refusal(400, "wrong_code"):
        sign_in(cast.member, code=code)
    assert len(read(cast.team, "second_factor_failed")) == 4


def test_a_wrong_password_spends_no_code(cast):
    code = add_app(cast.member).code(1)
    with refusal(400, "wrong_password"):
        sign_in(cast.member, token=bytes(32), code=code)
    sign_in(cast.member, code=code)


def test_guessing_codes_is_slowed_whatever_network_it_comes_from(cast):
    app = add_app(cast.member)
    for _ in range(5):
        with refusal(400, "wrong_code"):
            sign_in(cast.member, code=app.code(10))
        FailedAttempt.objects.all().delete()  # As if each guess came from somewhere new.
    with refusal(429):
        sign_in(cast.member, code=app.code(1))
    sign_in(cast.member, code=backup_codes(cast.member)[0])


def test_a_backup_code_works_once_however_it_is_typed_until_new_ones_are_made(cast):
    add_app(cast.member)
    first, second, *others = backup_codes(cast.member)
    assert len(others) == 8
    sign_in(cast.member, code=first.lower().replace("-", " ").replace("0", "o"))
    assert backup_codes(cast.member) == [second, *others]
    cast.member.pages.post("/security/backup-codes")
    for spent in (first, second):
        with refusal(400, "wrong_code"):
            sign_in(cast.member, code=spent)
    sign_in(cast.member, code=backup_codes(cast.member)[0])


def test_secrets_rest_encrypted_and_work_for_no_other_account(cast):
    app = add_app(cast.member)
    add_app(cast.admin)
    mine = AuthenticatorApp.objects.get(user=cast.member.id)
    stored = bytes(mine.encrypted_secret) + bytes(
        BackupCodes.objects.get(user=cast.member.id).encrypted_secret
    )
    for secret in (app.secret, b32encode(app.secret), backup_codes(cast.member)[0].replace("-", "").encode()):
        assert secret not in stored
    AuthenticatorApp.objects.filter(user=cast.admin.id).update(encrypted_secret=mine.encrypted_secret)
    with refusal(400, "wrong_code"):
        sign_in(cast.admin, code=app.code(1))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"code": "abc"}, "That code is wrong"),
        ({"draft": "é"}, "out of date"),
        ({"name": "a\nb"}, "line breaks"),
    ],
)
def test_a_faulty_form_adds_no_app(cast, change, message):
    form = add_app(cast.member).form
    AuthenticatorApp.objects.all().delete()
    assert message in cast.member.pages.post("/security/apps/new", form | change).text
    assert not AuthenticatorApp.objects.exists()


def test_an_app_is_added_once_and_only_its_owner_removes_it(cast, notices):
    app = add_app(cast.member)
    assert cast.member.pages.post("/security/apps/new", app.form).status_code == 409
    removal = f"/security/apps/{AuthenticatorApp.objects.get().id}/remove"
    assert cast.owner.pages.post(removal).status_code == 404
    assert cast.member.pages.post(removal).status_code == 302
    assert not BackupCodes.objects.exists()
    assert notices(cast.member) == ["An authenticator app was added", "An authenticator app was removed"]
    sign_in(cast.member)


def let_seconds_pass(seconds):
    AuthenticatorApp.objects.update(
        throttling_failure_timestamp=F("throttling_failure_timestamp") - timedelta(seconds=seconds)
    )


@pytest.fixture
def still_clock(monkeypatch):
    now = timezone.now()
    monkeypatch.setattr(timezone, "now", lambda: now)


def test_five_wrong_codes_start_a_wait_of_16_seconds_which_then_doubles(cast, still_clock):
    app = add_app(cast.member)
    for misses, seconds in ((5, 16), (1, 32)):
        for _ in range(misses):
            with refusal(400, "wrong_code"):
                sign_in(cast.member, code=app.code(10))
        with refusal(429, "throttled") as caught:
            sign_in(cast.member, code=app.code(1))
        assert f"Try again in {seconds} seconds, or use a backup code." in str(caught.value)
        let_seconds_pass(seconds)
    assert sign_in(cast.member, code=app.code(1))["locked_key"]


def test_someone_who_has_the_password_gets_17_guesses_at_a_code_in_a_day(cast, still_clock):
    body = {"email": cast.member.email, "token": password_token(cast.member)}
    body["code"], browser, elapsed = add_app(cast.member).code(10), cast.site.pages(), 0
    for _ in range(40):
        answer = browser.post("/v1/sign-in", body, content_type="application/json")
        wait = int(answer.get("Retry-After", 0))
        if (elapsed := elapsed + wait) > 86_400:
            break
        let_seconds_pass(wait)
    assert len(read(cast.team, "second_factor_failed")) == 17
    assert answer.json()["message"] == "Too many wrong codes. Try again in 19 hours, or use a backup code."


@pytest.mark.parametrize(("add_factor", "wrong"), [(add_app, "AAAA-AAAA-AAAA"), (add_passkey, "123456")])
def test_five_wrong_codes_that_no_app_counts_block_for_15_minutes(cast, add_factor, wrong):
    add_factor(cast.member)
    for _ in range(5):
        with refusal(400, "wrong_code"):
            sign_in(cast.member, code=wrong)
    with refusal(429, "throttled") as caught:
        sign_in(cast.member, code=backup_codes(cast.member)[0])
    assert "Try again in 15 minutes." in str(caught.value)
