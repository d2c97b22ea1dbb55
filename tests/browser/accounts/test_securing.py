from base64 import b64decode

from playwright.sync_api import expect

from accounts.models import AuthenticatorApp, Session
from argon_client.format.typed_secrets import read_secret
from tests.accounts.authenticators import SoftApp, add_app, add_passkey
from tests.browser.accounts.steps import (
    NEW_PASSWORD,
    choose_password,
    confirm_identity,
    expect_unlocked,
    field,
    found_in,
    from_account_menu,
    let_time_pass,
    record_requests,
    save_kit,
    sign_in,
)
from tests.browser.vaults.steps import button, expect_open, link, row
from tests.cast import PASSWORD
from tests.fixtures.browser import assert_accessible
from tests.fixtures.waiting import wait_until

PRF_OUTPUT = """async () => {
    const first = new TextEncoder().encode("argon/1/passkey");
    const extensions = { prf: { eval: { first } } };
    const publicKey = { challenge: new Uint8Array(32), userVerification: "required", extensions };
    const credential = await navigator.credentials.get({ publicKey });
    return new Uint8Array(credential.getClientExtensionResults().prf.results.first).toBase64();
}"""


def plug_in_authenticator(page, *, prf):
    devtools = page.context.new_cdp_session(page)
    devtools.send("WebAuthn.enable")
    options = {"protocol": "ctap2", "ctap2Version": "ctap2_1", "transport": "internal", "hasPrf": prf}
    abilities = dict.fromkeys(["hasResidentKey", "hasUserVerification", "isUserVerified"], True)
    devtools.send("WebAuthn.addVirtualAuthenticator", {"options": options | abilities})


def create_passkey(page, name):
    field(page, "Name of the passkey").fill(name)
    button(page, "Create passkey").click()
    link(page, "Done").click()


def test_an_app_and_backup_codes_guard_the_account(cast, page, refused):
    cast.member.open_in(page, "/security")
    link(page, "Add an app").click()
    app = SoftApp(page.locator("#app-key").inner_text())
    field(page, "Code from the app").fill(app.code(9))
    button(page, "Add app").click()
    expect(page.get_by_text("That code is wrong")).to_be_visible()
    assert_accessible(page)
    let_time_pass("proven_at", minutes=6)
    field(page, "Code from the app").fill(app.code())
    with refused(page, 403):
        button(page, "Add app").click()
    confirm_identity(page)
    backup = page.locator("#backup-codes").inner_text().split()
    assert_accessible(page)

    from_account_menu(page, "Sign out")
    with refused(page, 401):
        sign_in(page, cast.member.email)
    with refused(page, 400):
        field(page, "Code").fill(app.code(9))
        page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("That code is wrong")
    assert_accessible(page)
    field(page, "Code").fill(app.code(1))
    page.keyboard.press("Enter")
    expect_unlocked(page)

    # The session ends behind a form: the page signs in again in place, and keeps what was typed.
    page.goto("/profile")
    field(page, "Your name").fill("Mia Patient")
    Session.objects.all().delete()
    button(page, "Save name").click()
    dialog = page.get_by_role("dialog", name="Argon is locked")
    field(dialog, "Master password").fill(PASSWORD)
    button(dialog, "Unlock").click()
    field(dialog, "Code").fill(backup[0])
    button(dialog, "Verify").click()
    expect(button(page, "Account: Mia Patient")).to_be_visible()

    link(page, "Security").click()
    expect(page.get_by_text("9 left")).to_be_visible()
    let_time_pass("proven_at", minutes=6)
    button(page, "Remove Phone").click()
    button(page.get_by_role("dialog"), "Remove").click()
    confirm_identity(page)
    expect(page.get_by_text("Your master password alone opens")).to_be_visible()
    assert not AuthenticatorApp.objects.exists()


def test_a_passkey_with_prf_does_everything_that_the_password_does(cast, page, refused):
    cast.member.entries.create(cast.member.personal_vault, "Bank")
    sent = record_requests(page)
    cast.member.open_in(page, "/security")
    plug_in_authenticator(page, prf=True)
    button(page, "Add a passkey").click()
    create_passkey(page, "Laptop")
    expect(page.get_by_text("Unlocks", exact=True)).to_be_visible()
    assert_accessible(page)

    from_account_menu(page, "Lock")
    button(page, "Use a passkey").click()
    expect(page).to_have_url("/security")
    from_account_menu(page, "Sign out")
    button(page, "Use a passkey").click()
    expect(row(page, "Bank")).to_be_visible()

    page.goto("/security/password")
    choose_password(page, NEW_PASSWORD, "New master password")
    button(page, "Use a passkey instead").click()
    expect(page.locator(".toast")).to_contain_text("Your master password is changed")
    from_account_menu(page, "Sign out")
    with refused(page, 401):
        sign_in(page, cast.member.email, NEW_PASSWORD)
    expect(field(page, "Code")).to_be_visible()
    button(page, "Use a passkey").click()
    expect(row(page, "Bank")).to_be_visible()
    prf_output = b64decode(page.evaluate(PRF_OUTPUT))

    page.goto("/security")
    button(page, "Actions for Laptop").click()
    button(page, "Rename").click()
    field(page, "New name").fill("Old laptop")
    button(page, "Save").click()
    let_time_pass("proven_at", minutes=6)
    button(page, "Actions for Old laptop").click()
    button(page, "Revoke").click()
    with refused(page, 403):
        button(page.get_by_role("dialog"), "Revoke").click()
    button(page, "Use a passkey").click()
    expect(page.get_by_text("Your master password alone opens")).to_be_visible()
    assert found_in(b"".join(sent), prf_output, NEW_PASSWORD, cast.member.key.secret, "Old%20laptop") == [
        b"Old%20laptop"
    ]


def test_a_required_factor_is_met_by_a_passkey_without_prf_which_still_needs_the_password(
    cast, new_page, page
):
    add_passkey(cast.admin)
    admin = cast.admin.open_in(new_page(color_scheme="dark"), "/settings/policy")
    admin.get_by_label("Require a passkey").check()
    admin.get_by_label("Minimum length").fill(str(len(PASSWORD) + 1))
    button(admin, "Save policy").click()
    expect(admin.locator(".toast")).to_contain_text("Policy saved")
    assert_accessible(admin)

    cast.member.open_in(page)
    plug_in_authenticator(page, prf=False)
    expect(page.get_by_role("heading", name="Add a second factor")).to_be_visible()
    assert_accessible(page)
    create_passkey(page, "Security key")
    expect(page.get_by_text("Does not unlock")).to_be_visible()
    from_account_menu(page, "Sign out")
    button(page, "Use a passkey").click()
    expect(page.get_by_role("heading", name="Argon is locked")).to_be_visible()
    field(page, "Master password").fill(PASSWORD)
    button(page, "Unlock").click()

    expect(page.get_by_text("Your team now asks for a stronger")).to_be_visible()
    field(page, "Current master password").fill(PASSWORD)
    choose_password(page, NEW_PASSWORD, "New master password")
    button(page, "Change master password").click()
    expect(page.get_by_role("alert")).to_have_text(f"Use at least {len(PASSWORD) + 1} characters.")
    choose_password(page, NEW_PASSWORD + " and more", "New master password")
    button(page, "Change master password").click()
    expect(page).to_have_url("/security")


def test_the_recovery_kit_sets_a_new_password_and_is_replaced(cast, page, refused):
    entry = cast.member.entries.create(cast.member.personal_vault, "Bank")
    sent = record_requests(page)
    cast.member.open_in(page, "/security")
    link(page, "Replace recovery kit").click()
    button(page, "Make a new kit").click()
    kit = save_kit(page)
    expect(page).to_have_url("/security")
    add_app(cast.member)
    from_account_menu(page, "Sign out")

    link(page, "Use your recovery kit").click()
    field(page, "Email").fill(cast.member.email)
    field(page, "Recovery code").fill(kit[:-1])
    button(page, "Continue").click()
    expect(page.get_by_role("alert")).to_contain_text("typing error")
    field(page, "Recovery code").fill(kit.lower().replace("-", " \n"))
    with refused(page, 401):
        button(page, "Continue").click()
    page.get_by_text("Lost your second factor?").click()
    assert_accessible(page)
    field(page, "Master password").fill(PASSWORD)
    field(page, "Master password").press("Enter")
    expect(page.get_by_role("heading", name="Choose a new master password")).to_be_visible()
    choose_password(page, NEW_PASSWORD)
    button(page, "Set master password").click()
    next_kit = save_kit(page)
    assert next_kit != kit

    from_account_menu(page, "Sign out")
    expect(page).to_have_url("/sign-in")
    page.goto(f"/entries/{entry.id}")
    sign_in(page, cast.member.email, NEW_PASSWORD)
    expect_open(page, "Bank")
    kits = [form for code in (kit, next_kit) for form in (code, read_secret(code, 32))]
    assert found_in(b"".join(sent), *kits, PASSWORD, NEW_PASSWORD, cast.member.email) == [
        b"member@example.com"
    ]


def test_an_idle_page_locks_and_a_revoked_device_loses_its_key(cast, page, new_page, refused):
    page.clock.install()
    cast.member.open_in(page, "/profile")
    field(page, "Your name").fill("Half typed")
    page.clock.fast_forward("59:00")
    expect_unlocked(page)
    page.clock.fast_forward("02:00")
    dialog = page.get_by_role("dialog", name="Argon is locked")
    expect(dialog).to_be_visible()
    wait_until(lambda: cast.member.pages.get("/v1/me").json().get("code") == "locked")
    assert_accessible(page)
    for _ in range(2):
        page.keyboard.press("Escape")
        expect(dialog).to_be_visible()
    field(dialog, "Master password").fill(PASSWORD)
    button(dialog, "Unlock").click()
    expect_unlocked(page)
    expect(field(page, "Your name")).to_have_value("Half typed")

    link(page, "Devices").click()
    expect(page.get_by_text("This device")).to_be_visible()
    other = cast.member.signed_in_again().open_in(new_page(), "/devices")
    assert_accessible(other)
    button(other, "Sign out all other devices").click()
    expect(other.locator(".account-rows > li")).to_have_count(1)
    page.clock.fast_forward("01:00")
    with refused(page, 401):
        page.mouse.move(600, 600)
    expect(button(page, "Sign in")).to_be_visible()
    assert page.evaluate("localStorage.getItem('argon.locked-key')") is None
