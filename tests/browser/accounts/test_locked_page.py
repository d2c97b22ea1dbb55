"""A page that stays behind the unlock dialog holds no secret, and loses none that is shown only once."""

import pytest
from playwright.sync_api import expect

from tests.accounts.authenticators import add_app
from tests.browser.accounts.steps import NEW_PASSWORD, choose_password, field, save_kit
from tests.browser.accounts.test_password_change import assert_kit_works, fill_in, submit
from tests.browser.vaults.steps import button, control, lock, unlock
from tests.cast import PASSWORD
from tests.fixtures.browser import screenshot
from tests.fixtures.waiting import wait_until

EVERYTHING = """() => document.documentElement.outerHTML
    + [...document.querySelectorAll("input, textarea")].map((control) => control.value).join(" ")"""
SHOWN = "(node) => node.value ?? node.getAttribute('src') ?? node.getAttribute('href') ?? node.textContent"


def held(page, secrets):
    everything = page.evaluate(EVERYTHING).replace("&amp;", "&")
    return [secret for secret in secrets if secret in everything]


def keep_page(page):
    """As an unsaved edit of an entry does."""
    page.evaluate("document.body.toggleAttribute('data-keep-on-lock', true)")


def recovery_kit(person, page):
    person.open_in(page, "/security/recovery-kit")
    button(page, "Make a new kit").click()
    return ["#kit-code"]


def service_token(person, page):
    person.open_in(page, "/team/service-accounts/new")
    control(page, "Name").fill("Deploys")
    button(page, "Create service account").click()
    return ["#service-token"]


def invite(person, page):
    person.open_in(page, "/team/invites/new")
    control(page, "Email addresses").fill("guest@example.com")
    button(page, "Create invite").click()
    return [f"[data-part={part}]" for part in ("link", "code", "accessKey")]


def text_to_share(person, page):
    person.open_in(page, "/sharing/links/new")
    typed = {"#share-title": "Gate code", "#share-text": "four five six", "#link-password": "open sesame"}
    for selector, text in typed.items():
        page.locator(selector).fill(text)
    return list(typed)


def share_link(person, page):
    text_to_share(person, page)
    button(page, "Create link").click()
    keep_page(page)
    return ["#made-link"]


def backup_codes(person, page):
    add_app(person)
    person.open_in(page, "/security/backup-codes")
    keep_page(page)
    return ["#backup-codes"]


def authenticator(person, page):
    person.open_in(page, "/security/apps/new")
    page.locator("[name=name]").fill("Half typed")
    return [".qr-code", "#app-key", "a[href^=otpauth]"]


def audit_token(person, page):
    person.open_in(page, "/audit/tokens")
    field(page, "What it is for").fill("Reports")
    button(page, "Create a token").click()
    return ["#new-token"]


def signing_secret(person, page):
    person.open_in(page, "/audit/siem/new/webhook")
    page.locator("[name=name]").fill("Half typed")
    return ["[name=credential]"]


@pytest.mark.parametrize(
    "show",
    [
        recovery_kit,
        service_token,
        invite,
        text_to_share,
        share_link,
        backup_codes,
        authenticator,
        audit_token,
        signing_secret,
    ],
)
def test_a_secret_is_out_of_the_page_until_the_unlock(cast, page, show):
    places = [page.locator(selector) for selector in show(cast.admin, page)]
    for place in places:
        expect(place).to_be_visible()
    page.wait_for_load_state("networkidle")
    secrets = [place.evaluate(SHOWN) for place in places]
    assert all(secrets)
    assert held(page, secrets) == secrets
    for _ in range(2):
        lock(page)
        assert held(page, secrets) == []
        unlock(page)
        wait_until(lambda: held(page, secrets) == secrets)
    assert [place.evaluate(SHOWN) for place in places] == secrets
    screenshot(page, f"unlocked-{show.__name__}")


@pytest.mark.parametrize(
    "path", ["/security/password", "/profile", "/team/settings/mail", "/audit/siem/new/splunk", "/export"]
)
def test_typed_passwords_are_cleared_even_while_shown(cast, page, path):
    cast.admin.open_in(page, path)
    for typed in page.locator("input[type=password]:visible").all():
        typed.fill(NEW_PASSWORD)
    for reveal in page.locator("[data-reveal]:visible").all()[:1]:
        reveal.click()
    assert held(page, [NEW_PASSWORD])
    lock(page)
    assert held(page, [NEW_PASSWORD]) == []
    unlock(page)
    assert held(page, [NEW_PASSWORD]) == []


def test_a_lock_on_the_kits_screen_ends_a_change_of_password_and_keeps_the_kit(cast, page):
    fill_in(page, cast.admin, "Replace my recovery kit")
    submit(page)
    expect(page.locator("#kit-code")).to_be_visible()
    code = page.locator("#kit-code").inner_text()
    lock(page)
    assert held(page, [PASSWORD, NEW_PASSWORD, code]) == []
    unlock(page)
    expect(page.get_by_role("alert")).to_have_text("Argon locked, so nothing was changed.")

    field(page, "Current master password").fill(PASSWORD)
    choose_password(page, NEW_PASSWORD, "New master password")
    submit(page)
    assert save_kit(page) == code
    expect(page).to_have_url("/security")
    assert_kit_works(cast.admin, code)


def test_a_generated_password_is_out_of_the_page_until_the_unlock(cast, page):
    cast.admin.open_in(page, "/profile")
    field(page, "Your name").fill("Half typed")
    button(page, "Generator").click()
    result = page.locator("secret-generator [data-result]")
    expect(result).not_to_be_empty()
    password = result.text_content()
    page.wait_for_load_state("networkidle")
    page.locator("[data-lock]").first.dispatch_event("click")
    expect(result).to_have_text("")
    dialog = page.get_by_role("dialog", name="Argon is locked")
    field(dialog, "Master password").fill(PASSWORD)
    button(dialog, "Unlock").click()
    expect(result).to_have_text(password)
