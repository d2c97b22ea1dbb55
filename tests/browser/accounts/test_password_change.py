"""The form that changes the master password, with what it offers to end."""

from playwright.sync_api import expect

from accounts.models import Passkey, Token
from argon_client.format.typed_secrets import read_secret
from argon_client.format.unlocking import sign_in_token
from tests.accounts.authenticators import add_passkey
from tests.accounts.test_password_change import add_audit_token
from tests.accounts.test_recovery import start
from tests.browser.accounts.steps import NEW_PASSWORD, choose_password, field, save_kit
from tests.browser.vaults.steps import button
from tests.cast import PASSWORD
from tests.fixtures.browser import assert_accessible, screenshot
from tests.vaults.emergency.steps import set_policy


def fill_in(page, person, *choices):
    person.open_in(page, "/security/password")
    field(page, "Current master password").fill(PASSWORD)
    choose_password(page, NEW_PASSWORD, "New master password")
    for choice in choices:
        page.get_by_label(choice).check()


def submit(page):
    button(page, "Change master password").click()


def assert_kit_works(person, code):
    start(person, token=sign_in_token(read_secret(code, 32)))


def test_everything_is_ended_and_the_kit_is_shown_before_a_factor_is_asked_for(cast, page, refused):
    admin = cast.admin
    add_passkey(admin)
    add_audit_token(admin)
    set_policy(admin, require_second_factor="on")
    fill_in(page, admin, "Replace my recovery kit", "Revoke my passkey", "Revoke my audit token")
    expect(page.get_by_text("Your team requires one")).to_be_visible()
    assert_accessible(page)
    screenshot(page, "password-change")
    submit(page)
    expect(page.locator("#kit-code")).to_be_visible()
    assert_accessible(page)
    with refused(page, 403):
        code = save_kit(page)
    expect(page.get_by_role("heading", name="Add a second factor")).to_be_visible()
    assert (Passkey.objects.count(), Token.objects.count()) == (0, 0)
    assert_kit_works(admin, code)


def test_a_wrong_password_is_refused_before_a_kit_is_shown(cast, page, refused):
    fill_in(page, cast.member, "Replace my recovery kit")
    field(page, "Current master password").fill("not the password")
    with refused(page, 400):
        submit(page)
    expect(page.get_by_role("alert")).to_have_text("That is not your master password.")
    expect(page.locator("#kit-code")).to_have_count(0)
