"""A device that has signed out or locked by itself, with no network, and what the server then does."""

from datetime import timedelta

import pytest
from django.db.models import F
from django.test import Client

from accounts.callers import find_session
from accounts.cookies import ENDED, SESSION_COOKIE, SIGNED_IN_COOKIE, UNLOCKED_COOKIE
from accounts.models import Session
from tests.accounts.authenticators import password_token, sign_in
from tests.audit.logs import read
from tests.cast import refusal

# What someone can do to a cookie that the page has overwritten.
EDITS = {"left alone": ENDED, "deleted": None, "emptied": "", "made up": "0" * 64, "not ASCII": "é"}


def post(browser, path, **body):
    return browser.post(path, body, content_type="application/json")


def new_browser(person):
    browser = Client(headers={"Sec-Fetch-Site": "same-origin"})
    post(browser, "/v1/sign-in", email=person.email, token=password_token(person))
    assert browser.get("/audit").status_code == 200
    return browser


def edit(browser, name, value):
    del browser.cookies[name]
    if value is not None:
        browser.cookies[name] = value


def standing(browser):
    return browser.get("/v1/me").json().get("code", "unlocked")


def a_minute_passes():
    Session.objects.update(proven_at=F("proven_at") - timedelta(minutes=1))


def locked_sessions():
    return Session.objects.filter(unlock_nonce=None).count()


@pytest.fixture
def browser(cast):
    return new_browser(cast.auditor)


def test_scripts_can_reach_the_tags_but_not_the_session(browser):
    names = SESSION_COOKIE, SIGNED_IN_COOKIE, UNLOCKED_COOKIE
    assert [bool(browser.cookies[name]["httponly"]) for name in names] == [True, False, False]


@pytest.mark.parametrize("value", EDITS.values(), ids=EDITS)
def test_without_its_signed_in_tag_a_browser_is_signed_out(cast, browser, value):
    before, copy = Session.objects.count(), Client()
    copy.cookies.load({name: cookie.value for name, cookie in browser.cookies.items()})
    edit(browser, SIGNED_IN_COOKIE, value)
    assert browser.get("/audit")["Location"].startswith("/sign-in")
    assert Session.objects.count() == before - 1
    assert standing(copy) == "sign_in_needed"
    assert len(read(cast.team, "logout")) == 1


@pytest.mark.parametrize("value", EDITS.values(), ids=EDITS)
def test_without_its_unlocked_tag_a_browser_is_locked(cast, browser, value):
    a_minute_passes()
    earlier_tag = browser.cookies[UNLOCKED_COOKIE].value
    edit(browser, UNLOCKED_COOKIE, value)
    assert browser.get("/audit")["Location"].startswith("/unlock")
    assert (standing(browser), locked_sessions()) == ("locked", 1)
    assert len(read(cast.team, "session_locked")) == 1
    post(browser, "/v1/unlock", token=password_token(cast.auditor))
    assert standing(browser) == "unlocked"
    edit(browser, UNLOCKED_COOKIE, earlier_tag)
    assert standing(browser) == "locked"


def test_no_other_tag_stands_in(cast, browser):
    other = new_browser(cast.auditor)
    for tag in (other.cookies[UNLOCKED_COOKIE], browser.cookies[SIGNED_IN_COOKIE]):
        edit(browser, UNLOCKED_COOKIE, tag.value)
        assert standing(browser) == "locked"
    edit(browser, SIGNED_IN_COOKIE, other.cookies[SIGNED_IN_COOKIE].value)
    assert (standing(browser), standing(other)) == ("sign_in_needed", "unlocked")


def test_what_is_left_of_a_browsers_cookies_is_no_bearer_token(cast, browser):
    cookie, api = browser.cookies[SESSION_COOKIE].value, cast.site.api()
    for guess in (cookie, cookie.replace("browser", "session")):
        api.authorise(guess)
        with refusal(401):
            api.get("/me")
    assert (
        api.post("/lock/ticket", {"ticket": cookie.removeprefix("argon_browser_")})["session_token"] is None
    )


def test_a_request_that_overlaps_an_unlocking_is_refused_but_does_not_undo_it(browser):
    tag = browser.cookies[UNLOCKED_COOKIE].value
    Session.objects.update(proven_at=F("proven_at") + timedelta(minutes=10))  # However slow this test is.
    edit(browser, UNLOCKED_COOKIE, None)
    assert standing(browser) == "locked"
    browser.cookies[UNLOCKED_COOKIE] = tag
    assert standing(browser) == "unlocked"
    edit(browser, UNLOCKED_COOKIE, ENDED)
    assert (standing(browser), locked_sessions()) == ("locked", 1)


def test_the_request_that_brings_the_news_can_also_sign_in_or_unlock(cast, browser):
    before, token = Session.objects.count(), password_token(cast.auditor)
    edit(browser, UNLOCKED_COOKIE, ENDED)
    post(browser, "/v1/unlock", token=token)
    assert standing(browser) == "unlocked"
    edit(browser, SIGNED_IN_COOKIE, ENDED)
    post(browser, "/v1/sign-in", email=cast.auditor.email, token=token)
    assert (standing(browser), Session.objects.count()) == ("unlocked", before)


def test_a_session_with_one_cookie_obeys_the_marks(cast):
    pages = cast.auditor.pages
    pages.cookies[UNLOCKED_COOKIE] = ENDED
    assert (standing(pages), locked_sessions()) == ("locked", 1)
    post(pages, "/v1/unlock", token=password_token(cast.auditor))
    assert standing(pages) == "unlocked"
    pages.cookies[SIGNED_IN_COOKIE] = ENDED
    assert standing(pages) == "sign_in_needed"
    assert find_session(cast.auditor.account.cookie) is None


def test_a_mark_stays_until_it_is_obeyed(cast, browser):
    edit(browser, SIGNED_IN_COOKIE, ENDED)
    assert browser.get("/v1/me", headers=cast.member.api.headers).json()["id"] == str(cast.member.id)
    assert browser.cookies[SIGNED_IN_COOKIE].value == ENDED
    assert standing(browser) == "sign_in_needed"
    assert browser.cookies[SESSION_COOKIE].value == browser.cookies[SIGNED_IN_COOKIE].value == ""


def test_a_sign_out_ticket_signs_out_once_and_does_nothing_else(cast):
    signed_in, api = sign_in(cast.member), cast.site.api()
    ticket = signed_in["tickets"]["sign_out"]
    assert api.post("/lock/ticket", {"ticket": ticket})["session_token"] is None
    api.authorise(ticket)
    with refusal(401):
        api.get("/me")
    assert find_session(signed_in["session_token"]).unlock_nonce
    for _ in range(2):
        cast.site.api().post("/sign-out/ticket", {"ticket": ticket})
    assert find_session(signed_in["session_token"]) is None
    assert len(read(cast.team, "logout")) == 1
    assert cast.member.api.get("/me")


def test_a_lock_ticket_gives_back_only_a_locked_session(cast):
    ticket, api = {"ticket": sign_in(cast.member)["tickets"]["lock"]}, cast.site.api()
    for _ in range(2):
        api.authorise(api.post("/lock/ticket", ticket)["session_token"])
    with refusal(401, "locked"):
        api.get("/me")
    assert len(read(cast.team, "session_locked")) == 1
    Session.objects.update(expires_at=F("created_at"))
    assert cast.site.api().post("/lock/ticket", ticket)["session_token"] is None


@pytest.mark.parametrize("ticket", ["", "a", "é", "AAAA" * 40])
def test_a_made_up_ticket_ends_nothing(cast, ticket):
    before = Session.objects.count()
    cast.site.api().post("/sign-out/ticket", {"ticket": ticket})
    assert cast.site.api().post("/lock/ticket", {"ticket": ticket})["session_token"] is None
    assert (Session.objects.count(), locked_sessions()) == (before, 0)


def test_a_browser_gets_no_tickets(cast, browser):
    assert post(browser, "/v1/unlock", token=password_token(cast.auditor)).json()["tickets"] is None
