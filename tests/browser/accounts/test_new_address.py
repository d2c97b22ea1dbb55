"""Unlocking a page that was opened before the account's address changed on another device."""

from playwright.sync_api import expect

from accounts.models import Session
from tests.accounts.test_address_change import NEW_ADDRESS, change_address
from tests.browser.accounts.steps import expect_unlocked, field, from_account_menu
from tests.browser.vaults.steps import button, link
from tests.cast import PASSWORD
from tests.fixtures.browser import assert_accessible


def test_the_right_password_unlocks_and_an_ended_session_asks_for_the_address(cast, page, refused):
    cast.member.open_in(page, "/devices")
    from_account_menu(page, "Lock")
    expect(page).to_have_url("/unlock?next=%2Fdevices")
    change_address(cast.member, "between@example.org")
    field(page, "Master password").fill(PASSWORD)
    button(page, "Unlock").click()
    expect_unlocked(page)

    page.wait_for_load_state("networkidle")
    change_address(cast.member, NEW_ADDRESS, known_as="between@example.org")
    Session.objects.all().delete()
    with refused(page, 401):
        link(page, "Security").click()
    field(page, "Master password").fill(PASSWORD)
    with refused(page, 400):
        button(page, "Unlock").click()
    expect(page.get_by_text("If you have changed your address, enter the new one.")).to_be_visible()
    assert_accessible(page)
    field(page, "Email").fill(NEW_ADDRESS)
    field(page, "Email").press("Enter")
    expect_unlocked(page)
    expect(page).to_have_url("/security")
