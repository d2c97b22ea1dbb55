"""The form that changes the master password, with what it offers to end."""

import pytest
from playwright.sync_api import expect

from accounts.models import Passkey, Token
from argon_client.format.typed_secrets import read_secret
from argon_client.format.unlocking import sign_in_token
from tests.accounts.authenticators import add_passkey
from tests.accounts.test_password_change import add_audit_token
from tests.accounts.test_recovery import start
from tests.audit.logs import read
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


@pytest.fixture
def lose(page, watchers):
    """Loses the next change's answer, or with `arrives=False` its request."""
    watchers[page.context].expects_outage = True

    def losing(*, arrives=True, stays_offline=False):
        def drop(route):
            if arrives:
                route.fetch()
            page.context.set_offline(stays_offline)
            route.abort("internetdisconnected")

        page.route("**/v1/me/password", drop, times=1)

    return losing


def test_the_new_kit_is_shown_though_the_answer_was_lost(cast, page, lose):
    fill_in(page, cast.member, "Replace my recovery kit")
    lose()
    submit(page)
    assert_kit_works(cast.member, save_kit(page))


@pytest.mark.parametrize("arrives", [True, False])
def test_trying_again_after_an_outage_changes_it_once(cast, page, lose, arrives):
    fill_in(page, cast.member, "Replace my recovery kit")
    lose(arrives=arrives, stays_offline=True)
    submit(page)
    expect(page.get_by_role("alert")).to_contain_text("may or may not be changed")
    page.context.set_offline(False)
    choose_password(page, NEW_PASSWORD + " and more", "New master password")
    submit(page)
    if arrives:
        expect(page.get_by_text("the one that you chose then")).to_be_visible()
    assert_kit_works(cast.member, save_kit(page))
    assert len(read(cast.team, "master_password_changed")) == 1
