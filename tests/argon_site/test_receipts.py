"""The server's side of a lost answer: a change with a receipt key runs once, and its answer is kept."""

import secrets
from datetime import timedelta

import django.test
import pytest
from django.db.models import F

from accounts.cookies import SESSION_COOKIE
from accounts.models import Session
from argon_client.format.documents import encode_document
from argon_site import receipts
from argon_site.backups.sealed import Kind
from argon_site.backups.tables import copy_out
from argon_site.models import Receipt
from argon_site.tasks import delete_old_receipts
from teams.actions import team as team_actions
from tests.accounts.authenticators import password_token
from tests.audit.logs import read


@pytest.fixture
def key():
    return secrets.token_hex(32)


def rename(person, key, name="Renamed"):
    headers = {"Argon-Receipt": key}
    return person.pages.put("/v1/team/name", {"name": name}, "application/json", headers=headers)


def ask(key, seconds_ago=1, client=None):
    question = {"key": key, "seconds_ago": seconds_ago}
    return (client or django.test.Client()).post("/v1/receipt", question, "application/json").json()


def age(**time):
    Receipt.objects.update(created_at=F("created_at") - timedelta(**time))


def test_a_repeat_gets_the_first_answer_and_changes_nothing(cast, key):
    assert rename(cast.owner, key, "First").status_code == 204
    assert rename(cast.owner, key, "Second").status_code == 204
    assert cast.owner.api.get("/team")["name"] == "First"
    assert len(read(cast.team, "team_renamed")) == 1
    assert ask(key)["outcome"] == "answered"


def test_a_refusal_is_kept_like_any_answer(cast, key):
    refused = rename(cast.member, key)
    assert ask(key) == {"outcome": "answered", "status": 403, "body": refused.content.decode()}


def test_a_change_that_was_asked_about_before_it_arrived_never_runs(cast, key):
    assert ask(key)["outcome"] == "not_received"
    assert rename(cast.owner, key).json()["code"] == "repeated"
    assert ask(key)["outcome"] == "not_received"
    assert cast.owner.api.get("/team")["name"] == "Acme"


def test_a_change_that_is_still_running_is_neither_repeated_nor_withdrawn(cast, key, monkeypatch):
    meanwhile, real = [], team_actions.rename_team

    def slow(**arguments):
        meanwhile.extend([ask(key)["outcome"], rename(cast.owner, key, "Second").json()["code"]])
        real(**arguments)

    monkeypatch.setattr(team_actions, "rename_team", slow)
    assert rename(cast.owner, key, "First").status_code == 204
    assert meanwhile == ["running", "repeated"]
    assert cast.owner.api.get("/team")["name"] == "First"


def test_a_request_that_died_has_an_unknown_outcome(cast, key):
    rename(cast.owner, key)
    Receipt.objects.update(outcome="running", answer=None)
    assert ask(key)["outcome"] == "running"
    age(minutes=2)
    assert ask(key)["outcome"] == "unknown"


def test_a_fault_has_an_unknown_outcome(cast, key, monkeypatch):
    monkeypatch.setattr(team_actions, "rename_team", lambda **arguments: 1 / 0)
    cast.owner.pages.raise_request_exception = False
    assert rename(cast.owner, key).status_code == 500
    assert ask(key)["outcome"] == "unknown"


def test_an_answer_too_large_to_keep_has_an_unknown_outcome(cast, key, monkeypatch):
    monkeypatch.setattr(receipts, "LARGEST_ANSWER", 10)
    assert rename(cast.owner, key).status_code == 204
    assert ask(key)["outcome"] == "unknown"


def test_a_receipt_ends_after_15_minutes_and_is_not_then_taken_for_a_change_that_never_came(cast, key):
    rename(cast.owner, key)
    age(minutes=14)
    delete_old_receipts()
    assert ask(key)["outcome"] == "answered"
    age(minutes=2)
    assert ask(key)["outcome"] == "unknown"
    delete_old_receipts()
    assert Receipt.objects.count() == 0
    assert ask(key, seconds_ago=16 * 60)["outcome"] == "unknown"


def test_a_backup_holds_no_receipt(cast, key, stage):
    rename(cast.owner, key)
    with stage.connection.transaction():
        tables = b" ".join(content for kind, content in copy_out(stage.connection) if kind is Kind.TABLE)
    assert b"argon_site_installation" in tables
    assert b"argon_site_receipt" not in tables


def test_a_key_does_not_answer_for_another_route(cast, key):
    rename(cast.owner, key)
    response = cast.owner.pages.post("/v1/lock", headers={"Argon-Receipt": key})
    assert response.json()["code"] == "repeated"


@pytest.mark.parametrize("bad", ["", "short", "G" * 64, "a" * 65, "a" * 64 + "\n"])
def test_a_malformed_key_is_refused(cast, bad):
    assert rename(cast.owner, bad).status_code == 400
    assert cast.owner.api.get("/team")["name"] == "Acme"


def test_a_lost_sign_in_gives_its_session_to_the_key_and_not_to_the_database(cast, key):
    sessions = Session.objects.count()
    body = encode_document({"email": cast.member.email, "token": password_token(cast.member)})
    lost = django.test.Client().post("/v1/sign-in", body, "application/json", headers={"Argon-Receipt": key})
    browser = django.test.Client()
    assert ask(key, client=browser)["body"] == lost.content.decode()
    assert browser.cookies[SESSION_COOKIE]["httponly"]
    assert browser.get("/v1/me").json()["email"] == cast.member.email
    assert Session.objects.count() == sessions + 1

    stored = Receipt.objects.get()
    other_key = secrets.token_hex(32)
    ask(other_key)
    Receipt.objects.exclude(id=stored.id).update(outcome="answered", answer=stored.answer)
    assert ask(other_key) == {"outcome": "unknown", "status": None, "body": None}


def test_a_page_repeats_its_redirect_with_its_message(cast, key):
    def save(client):
        return client.post("/team/settings", {"name": "Renamed"}, headers={"Argon-Receipt": key})

    first = save(cast.owner.pages)
    again = save(cast.owner.signed_in_again().pages)
    assert (again.status_code, again["Location"]) == (302, "/team/settings")
    assert again.cookies["messages"].value == first.cookies["messages"].value


def test_a_request_over_the_rate_limit_leaves_no_row(cast, key, settings):
    settings.ARGON_REQUESTS_PER_MINUTE = 1
    statuses = [rename(cast.owner, each).status_code for each in (key, secrets.token_hex(32))]
    assert statuses == [204, 429]
    assert Receipt.objects.count() == 1
