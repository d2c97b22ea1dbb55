"""Sign out and Lock while the server is out of reach."""

import pytest
from playwright.sync_api import expect

from accounts.cookies import SESSION_COOKIE
from accounts.models import Session
from tests.audit.logs import read
from tests.browser.accounts.steps import expect_unlocked, field, from_account_menu, let_time_pass, sign_in
from tests.browser.vaults.steps import button, expect_open, link, row
from tests.cast import PASSWORD
from tests.fixtures.browser import assert_accessible, screenshot

HEADINGS = {"Sign out": "Signed out on this device", "Lock": "Locked on this device"}
EVENTS = {"Sign out": "logout", "Lock": "session_locked"}
NEXT_PAGES = {"Sign out": "Sign in", "Lock": "Unlock"}
PRIVATE = ("Olive", "owner@example.com", "Ops", "Database", "hunter2")

either_way = pytest.mark.parametrize("choice", HEADINGS)


@pytest.fixture
def working(cast, ops, page, watchers):
    """The Owner has signed in through the form, and looks at an entry. Failed connections are expected."""
    cast.owner.entries.create(ops, "Database", username="hunter2")
    watchers[page.context].expects_outage = True
    page.goto("/")
    sign_in(page, cast.owner.email)
    row(page, "Database").click()
    expect_open(page, "Database")
    return page


def open_sessions(cast):
    return Session.objects.filter(user=cast.owner.id, unlock_nonce__isnull=False).count()


def choose_offline(page, choice):
    page.wait_for_load_state("networkidle")
    page.context.set_offline(True)
    from_account_menu(page, choice)


def assert_shows_nothing(page):
    shown = page.content()
    assert [text for text in PRIVATE if text in shown] == []


def expect_covered(page, choice):
    expect(page.get_by_role("heading", name=HEADINGS[choice])).to_be_visible()
    assert_shows_nothing(page)
    expect(page.get_by_role("status")).to_contain_text("It will be told")


@either_way
def test_every_tab_is_covered_at_once_and_the_server_is_told_later(cast, working, choice):
    page, other_tab, before = working, working.context.new_page(), open_sessions(cast)
    other_tab.goto("/audit")
    choose_offline(page, choice)
    for tab in (page, other_tab):
        expect_covered(tab, choice)
    assert page.evaluate("localStorage.getItem('argon.locked-key')") is None
    assert open_sessions(cast) == before
    assert_accessible(page)
    screenshot(page, f"offline-{EVENTS[choice]}")

    page.context.set_offline(False)
    for tab in (page, other_tab):
        expect(button(tab, NEXT_PAGES[choice])).to_be_visible()
    assert open_sessions(cast) == before - 1
    assert len(read(cast.team, EVENTS[choice])) == 1


@either_way
@pytest.mark.parametrize("removes_marks", [False, True])
def test_the_next_person_gets_nothing_after_the_tab_was_closed(cast, working, choice, removes_marks):
    context, before = working.context, open_sessions(cast)
    let_time_pass("proven_at", minutes=1)
    choose_offline(working, choice)
    expect_covered(working, choice)
    working.close()
    context.set_offline(False)
    if removes_marks:
        for cookie in context.cookies():
            if cookie["value"] == "ended":
                context.clear_cookies(name=cookie["name"])
    assert SESSION_COOKIE in [cookie["name"] for cookie in context.cookies()]
    assert open_sessions(cast) == before

    page = context.new_page()
    page.goto("/audit")
    expect(button(page, NEXT_PAGES[choice])).to_be_visible()
    assert open_sessions(cast) == before - 1
    assert len(read(cast.team, EVENTS[choice])) == 1


@either_way
def test_going_back_shows_nothing(working, choice):
    page = working
    page.goto("/devices")
    link(page, "Security").click()
    choose_offline(page, choice)
    expect_covered(page, choice)
    # The first step back is within this document, and the second to the one before it.
    with page.expect_event("requestfailed", lambda request: request.url.endswith("/devices")):
        page.go_back()
    expect_covered(page, choice)
    with page.expect_event("framenavigated", lambda frame: frame.url.startswith("chrome-error:")):
        page.evaluate("setTimeout(() => history.back())")


@either_way
def test_a_request_that_hangs_is_given_up_and_sent_again(cast, working, choice):
    page, held, before = working, [], open_sessions(cast)
    page.wait_for_load_state("networkidle")
    page.route("**/*", lambda route: route.continue_() if held else held.append(route))
    from_account_menu(page, choice)
    expect_covered(page, choice)
    expect(button(page, NEXT_PAGES[choice])).to_be_visible()
    assert open_sessions(cast) == before - 1


def test_a_draft_outlasts_a_lock_that_the_server_hears_of_late(cast, working):
    page = working
    page.goto("/profile")
    title = page.title()
    field(page, "Your name").fill("Half typed")
    choose_offline(page, "Lock")
    dialog = page.get_by_role("dialog", name="Argon is locked")
    expect(dialog.get_by_role("status")).to_contain_text("It will be told")
    expect(page.locator(".shell")).to_have_css("opacity", "0")
    expect(page).to_have_title("Argon")
    screenshot(page, "offline-draft")

    page.context.set_offline(False)
    expect(dialog.get_by_role("status")).to_be_hidden()
    assert len(read(cast.team, "session_locked")) == 1
    field(dialog, "Master password").fill(PASSWORD)
    button(dialog, "Unlock").click()
    expect_unlocked(page)
    expect(field(page, "Your name")).to_have_value("Half typed")
    expect(page).to_have_title(title)
    button(page, "Save name").click()
    expect(button(page, "Account: Half typed")).to_be_visible()


def test_a_locked_page_can_still_sign_out(cast, working):
    before = Session.objects.count()
    choose_offline(working, "Lock")
    button(working, "Sign out").click()
    expect_covered(working, "Sign out")
    working.context.set_offline(False)
    sign_in(working, cast.member.email)
    expect(button(working, "Account: Mia Member")).to_be_visible()
    assert Session.objects.count() == before


@either_way
def test_a_session_from_before_the_tags_ends_too(cast, page, watchers, choice):
    watchers[page.context].expects_outage = True
    before = open_sessions(cast)
    choose_offline(cast.owner.open_in(page, "/audit"), choice)
    expect_covered(page, choice)
    page.context.set_offline(False)
    expect(button(page, NEXT_PAGES[choice])).to_be_visible()
    assert open_sessions(cast) == before - 1
