from accounts.models import AuthenticatorApp, Passkey
from tests.accounts.authenticators import add_app, add_passkey, backup_codes, sign_in
from tests.browser.accounts.steps import from_account_menu
from tests.browser.accounts.test_securing import create_passkey, plug_in_authenticator
from tests.browser.lost_answers.changes import Change, confirm, each_of, fill, play, press
from tests.soft_authenticators import SoftApp

CANCEL_THE_SECOND_PROMPT = """() => {
    navigator.credentials.get = () => Promise.reject(new DOMException("Cancelled", "NotAllowedError"));
}"""


def names_of(model):
    return list(model.objects.values_list("name", flat=True))


def shown_codes_work(scene):
    shown = scene.page.locator("#backup-codes").inner_text().split()
    return shown == backup_codes(scene["owner"]) and sign_in(scene["owner"], code=shown[0])


def earlier_codes(scene):
    add_app(scene["owner"])
    scene["earlier"] = set(backup_codes(scene["owner"]))


def type_the_apps_code(scene):
    fill("Code from the app", SoftApp(scene.page.locator("#app-key").inner_text()).code())(scene)


def plug_in(scene):
    plug_in_authenticator(scene.page, prf=True)


def a_passkey(scene, *, unlocks=True):
    scene.open("owner", "/security")
    if not unlocks:
        scene.page.evaluate(CANCEL_THE_SECOND_PROMPT)
    scene.do([plug_in, press("Add a passkey")])
    create_passkey(scene.page, "Laptop")


def a_passkey_and_then(leave, page):
    def given(scene):
        a_passkey(scene)
        from_account_menu(scene.page, leave)
        scene.page.wait_for_url(f"{page}*")

    return given


def from_the_passkeys_menu(name):
    def step(scene):
        if not scene.page.locator(".menu:popover-open").count():
            press("Actions for Laptop")(scene)
        press(name)(scene)

    return step


CHANGES = [
    Change(
        route="POST /security/apps/new",
        at="/security/apps/new",
        prepare=[fill("Name", "First"), type_the_apps_code],
        send=[press("Add app")],
        alter=[fill("Name", "Second")],
        shows="Authenticator app added.",
        event="mfa_enrolled",
        holds=lambda scene: names_of(AuthenticatorApp) == ["First"] and shown_codes_work(scene),
    ),
    Change(
        route="POST /security/apps/{new}/remove",
        given=lambda scene: add_app(scene["owner"]),
        at="/security",
        send=[press("Remove Phone"), confirm("Remove")],
        shows="Authenticator app removed.",
        event="mfa_removed",
        holds=lambda scene: names_of(AuthenticatorApp) == [],
    ),
    Change(
        route="POST /security/backup-codes",
        given=earlier_codes,
        at="/security/backup-codes",
        send=[press("Make new codes"), confirm("Replace them")],
        shows="These are your new codes.",
        event="backup_codes_renewed",
        holds=lambda scene: (
            shown_codes_work(scene) and scene["earlier"].isdisjoint(backup_codes(scene["owner"]))
        ),
    ),
    Change(
        route="POST /v1/me/passkeys",
        at="/security",
        prepare=[plug_in, press("Add a passkey"), fill("Name of the passkey", "First")],
        send=[press("Create passkey")],
        alter=[fill("Name of the passkey", "Second")],
        shows="Argon backup codes",
        event="passkey_added",
        holds=lambda scene: names_of(Passkey) == ["First"] and shown_codes_work(scene),
    ),
    Change(
        route="PUT /v1/me/passkeys/{new}/key",
        given=lambda scene: a_passkey(scene, unlocks=False),
        at="/security",
        send=[from_the_passkeys_menu("Let it unlock")],
        shows="This passkey now unlocks Argon.",
        event="passkey_unlock_enabled",
    ),
    Change(
        route="POST /security/passkeys/{new}/rename",
        given=lambda scene: add_passkey(scene["owner"]),
        at="/security",
        prepare=[from_the_passkeys_menu("Rename"), fill("New name", "First key")],
        send=[press("Save")],
        alter=[fill("New name", "Second key")],
        shows="First key",
        event="passkey_renamed",
        holds=lambda scene: names_of(Passkey) == ["First key"],
    ),
    Change(
        route="POST /security/passkeys/{new}/revoke",
        given=lambda scene: add_passkey(scene["owner"]),
        at="/security",
        send=[from_the_passkeys_menu("Revoke"), confirm("Revoke")],
        shows="Passkey revoked.",
        event="passkey_revoked",
        holds=lambda scene: names_of(Passkey) == [],
    ),
    Change(
        route="POST /v1/sign-in/passkey",
        by=None,
        given=a_passkey_and_then("Sign out", "/sign-in"),
        at="/sign-in",
        send=[press("Use a passkey")],
        shows="Welcome to Argon",
        event="login_success",
    ),
    Change(
        route="POST /v1/unlock/passkey",
        by=None,
        given=a_passkey_and_then("Lock", "/unlock"),
        at="/unlock",
        send=[press("Use a passkey")],
        shows="Welcome to Argon",
        event="session_unlocked",
    ),
]


@each_of(CHANGES)
def test_a_lost_answer_leaves_one_effect_and_a_true_screen(scene, change):
    play(scene, change)
