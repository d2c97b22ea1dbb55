from playwright.sync_api import expect

from teams.actions.setup import make_setup_link
from tests.browser.account.steps import (
    button,
    choose_password,
    expect_unlocked,
    field,
    from_account_menu,
    save_kit,
    sign_in,
)
from tests.cast import PASSWORD
from tests.fixtures.browser import assert_accessible, screenshot


def test_the_first_owner_sets_up_locks_unlocks_and_signs_in_again(page, refused):
    link = make_setup_link()
    page.goto(link)
    field(page, "Team name").fill("Acme")
    field(page, "Your name").fill(" Olive <b>Owner</b> ")
    field(page, "Email").fill(" Olive@Example.com ")
    choose_password(page, "password1234")
    expect(page.locator("strength-meter")).to_contain_text("weak", ignore_case=True)
    button(page, "Create team").click()
    expect(page.get_by_role("alert")).to_contain_text("too easy to guess")
    assert_accessible(page)
    screenshot(page, "setup")
    field(page, "Master password").fill(PASSWORD)
    button(page, "Create team").click()
    expect(page.get_by_role("alert")).to_have_text("The two passwords differ.")
    choose_password(page, PASSWORD)
    button(page, "Create team").click()

    with page.expect_download() as download:
        button(page, "Download").click()
    assert_accessible(page)
    screenshot(page, "kit")
    screenshot(page, "kit-phone", width=390)
    page.emulate_media(media="print")
    screenshot(page, "kit-print")
    expect(page.locator("#kit-code")).to_be_visible()
    expect(button(page, "Continue")).to_be_hidden()
    page.emulate_media(media="screen")
    assert save_kit(page) in download.value.path().read_text()
    expect(page.get_by_role("link", name="Personal")).to_be_visible()

    other_tab = page.context.new_page()
    other_tab.goto("/profile")
    expect(field(other_tab, "Your name")).to_have_value("Olive <b>Owner</b>")
    from_account_menu(page, "Lock")
    for tab in (page, other_tab):
        expect(tab.get_by_role("heading", name="Argon is locked")).to_be_visible()
    assert page.evaluate("localStorage.getItem('argon.locked-key')") is None
    screenshot(page, "unlock")
    with refused(page, 400):
        field(page, "Master password").fill("not the password")
        button(page, "Unlock").click()
    expect(page.get_by_role("alert")).to_have_text("That is not your master password.")
    field(page, "Master password").fill(PASSWORD)
    page.keyboard.press("Enter")
    expect_unlocked(page)
    expect(other_tab).to_have_url("/profile")
    other_tab.close()

    from_account_menu(page, "Sign out")
    expect(page).to_have_url("/sign-in")
    assert_accessible(page)
    screenshot(page, "sign-in")
    with refused(page, 400):
        page.goto(link)
    expect(page.get_by_role("heading", name="This set-up link does not work")).to_be_visible()
    page.goto("/devices")
    sign_in(page, "  OLIVE@example.COM")
    expect(page).to_have_url("/devices")
