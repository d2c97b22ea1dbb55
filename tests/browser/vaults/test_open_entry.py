"""An entry that stays open while things change around it, and what is copied from it."""

from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.audit.logs import read
from tests.browser.vaults.steps import (
    button,
    copied,
    detail,
    expect_open,
    expect_titles,
    field,
    toast,
)
from tests.fixtures.browser import assert_accessible, screenshot
from tests.fixtures.waiting import wait_until


def test_an_open_entry_hides_a_password_that_was_changed_and_copies_the_new_one(cast, ops, page):
    entry = cast.owner.entries.create(ops, "Database", username="root", password="first")
    page.clock.install()
    cast.owner.open_in(page, f"/entries/{entry.id}")
    button(page, "Show Password").click()
    expect(field(page, "Password")).to_contain_text("first")
    entry = cast.admin.entries.save(entry, password="second")
    page.clock.fast_forward(15_000)
    expect(detail(page)).to_contain_text("This entry has changed since you opened it.")
    expect(field(page, "Password")).not_to_contain_text("first")
    assert len(read(cast.team, "item_viewed")) == 1
    assert_accessible(page)
    screenshot(page, "changed-meanwhile")
    screenshot(page, "changed-meanwhile-narrow", width=390)
    button(page, "Show Password").click()
    expect(field(page, "Password")).to_contain_text("second")

    cast.admin.entries.save(entry, password="third")
    button(page, "Copy Password").click()
    expect(toast(page, "Password copied from “Database”.")).to_be_visible()
    assert copied(page, "Password") == "third"


@pytest.mark.parametrize("ending", ["revoked", "trashed"])
def test_an_open_entry_is_neither_copied_nor_shown_once_it_is_out_of_reach(cast, ops, page, ending):
    entry = cast.owner.entries.create(ops, "Database", username="root", password="first")
    grant = cast.owner.grants.give(ops, cast.member.target)
    cast.member.open_in(page, f"/entries/{entry.id}")
    expect_open(page, "Database")
    page.evaluate("navigator.clipboard.writeText('mine')")
    if ending == "revoked":
        cast.owner.grants.revoke(grant)
        button(page, "Copy Password").click()
        expect(toast(page, "you no longer have access")).to_be_visible()
    else:
        cast.owner.entries.trash(entry.id)
        page.evaluate("dispatchEvent(new Event('focus'))")
        expect(detail(page).get_by_role("alert")).to_have_text("This entry is in the trash.")
    expect(detail(page)).not_to_contain_text("root")
    expect_titles(page)
    screenshot(page, f"open-entry-{ending}")
    assert page.evaluate("navigator.clipboard.readText()") == "mine"


def test_no_link_is_made_of_a_password_that_was_changed_meanwhile(cast, ops, page):
    entry = cast.owner.entries.create(ops, "Database", password="first")
    cast.owner.open_in(page, f"/entries/{entry.id}")
    button(detail(page), "More actions").click()
    detail(page).get_by_role("link", name="link").click()
    expect(page.get_by_role("checkbox", name="Password")).to_be_checked()
    cast.admin.entries.save(entry, password="second")
    button(page, "Create link").click()
    expect(page.get_by_role("alert")).to_contain_text("No link was made: the entry has changed")


def test_keys_act_on_the_open_entry_while_it_has_the_focus_and_toasts_name_it(cast, ops, page):
    bank, _ = (cast.owner.entries.create(ops, title, password=title.lower()) for title in ["Bank", "Router"])
    cast.owner.open_in(page, f"/entries/{bank.id}")
    expect_open(page, "Bank")
    page.get_by_role("searchbox").fill("router")
    expect_titles(page, "Router")
    button(page, "Show Password").click()
    page.keyboard.press("c")
    assert copied(page, "Password") == "bank"
    page.keyboard.press("Delete")
    expect(toast(page, "“Bank” moved to the trash.")).to_be_visible()
    assert [entry.title for entry in cast.owner.entries.all()] == ["Router"]
    button(page, "Undo").click()
    expect(toast(page, "“Bank” restored.")).to_be_visible()


def test_a_profile_that_was_granted_nothing_clears_a_secret_at_a_key_press_and_on_locking(
    cast, ops, live_server, new_page
):
    entry = cast.owner.entries.create(ops, "Database", password="hunter2")
    page, elsewhere = new_page(permissions=None), new_page()
    elsewhere.goto("/sign-in")

    def clipboard():
        return elsewhere.evaluate("navigator.clipboard.readText()")

    def copy_password():
        button(page, "Copy Password").click()
        button(toast(page, "After 30 seconds, your next click or key here clears it."), "Dismiss").click()
        assert clipboard() == "hunter2"

    page.clock.install()
    cast.owner.open_in(page, f"/entries/{entry.id}")
    copy_password()
    # This fires no timer, which would run with the gesture that Playwright lends to its scripts.
    page.clock.set_system_time(datetime.now(UTC) + timedelta(seconds=60))
    page.get_by_role("searchbox").focus()
    page.keyboard.press("Control+v")
    expect(page.get_by_role("searchbox")).to_have_value("hunter2")
    page.keyboard.press("Tab")
    wait_until(lambda: clipboard() == "")

    copy_password()
    page.get_by_role("button", name="Account:").click()
    button(page, "Lock").click()
    # Chromium can hang on closing this profile while its page is still changing.
    expect(button(page, "Unlock")).to_be_visible()
    page.wait_for_load_state("networkidle")
    wait_until(lambda: clipboard() == "")


def test_what_has_replaced_a_secret_is_left_on_a_clipboard_that_argon_may_read(cast, ops, page):
    entry = cast.owner.entries.create(ops, "Database", password="hunter2")
    page.clock.install()
    cast.owner.open_in(page, f"/entries/{entry.id}")
    button(page, "Copy Password").click()
    assert copied(page, "Password") == "hunter2"
    page.evaluate("navigator.clipboard.writeText('a shopping list')")
    page.clock.fast_forward(30_000)
    wait_until(lambda: page.evaluate("sessionStorage.getItem('argon.clear-clipboard-at')") is None)
    assert page.evaluate("navigator.clipboard.readText()") == "a shopping list"
