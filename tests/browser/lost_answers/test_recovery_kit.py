"""Whatever is lost or reloaded, the recovery kit that works is one that its owner has seen."""

import pytest
from playwright.sync_api import expect

from accounts.models import User
from argon_client.errors import ApiError
from argon_client.flows.signing_in import MasterPassword, sign_in
from argon_client.format.typed_secrets import read_secret
from argon_client.format.unlocking import sign_in_token
from teams.actions.setup import make_setup_link
from tests.browser.accounts.steps import NEW_PASSWORD
from tests.browser.lost_answers.changes import Change, each_of, fill, play, press, tick
from tests.cast import PASSWORD
from tests.fixtures.browser import assert_accessible, screenshot

EMAIL, NEW_EMAIL = "member@example.com", "new@example.com"


def works(scene, code, email=EMAIL):
    request = {"email": email, "token": sign_in_token(read_secret(code, 32))}
    try:
        scene.cast.site.api().post("/recovery/start", request)
    except ApiError as error:
        if error.code != "wrong_kit":
            raise
        return False
    return True


def signs_in(scene, password):
    return sign_in(scene.cast.site.api(), EMAIL, MasterPassword(password)).me["email"] == EMAIL


def old_kit(scene):
    return scene["member"].account.recovery_kit


def only_the_new_kit_works(scene):
    return works(scene, scene["kit"]) and not works(scene, old_kit(scene))


def saving_the_kit(scene):
    expect(scene.page.locator("#kit-code")).to_be_visible()
    scene["kit"] = scene.page.locator("#kit-code").inner_text()
    tick("I have saved my recovery kit")(scene)


def choosing(password, label="Master password"):
    return [fill(label, password), fill("Type it again", password)]


def link_of(make):
    return lambda scene: scene.update(link=make(scene).removeprefix(scene.cast.site.url))


NEW_PASSWORD_FORM = [
    fill("Current master password", PASSWORD),
    *choosing(NEW_PASSWORD, "New master password"),
]
WITH_A_NEW_KIT = [tick("Replace my recovery kit, and show me the new one"), press("Change master password")]
THE_OLD_KIT = [fill("Email", EMAIL), fill("Recovery code", "{old_kit}")]

REPLACING = [
    Change(
        route="PUT /v1/me/recovery-kit",
        by="member",
        at="/security/recovery-kit",
        prepare=[press("Make a new kit"), saving_the_kit],
        send=[press("Continue")],
        shows="Your new recovery kit works, and the old one does not.",
        event="recovery_kit_replaced",
        holds=only_the_new_kit_works,
    ),
    Change(
        route="PUT /v1/me/password",
        by="member",
        at="/security/password",
        prepare=[*NEW_PASSWORD_FORM, *WITH_A_NEW_KIT, saving_the_kit],
        send=[press("Continue")],
        shows="Your master password and recovery kit are changed",
        event="master_password_changed",
        holds=lambda scene: only_the_new_kit_works(scene) and signs_in(scene, NEW_PASSWORD),
    ),
    Change(
        route="POST /v1/recovery/finish",
        by=None,
        given=lambda scene: scene.update(old_kit=old_kit(scene)),
        at="/recover",
        prepare=[
            *THE_OLD_KIT,
            press("Continue"),
            *choosing(NEW_PASSWORD),
            press("Set master password"),
            saving_the_kit,
        ],
        send=[press("Continue")],
        shows="All entries",
        event="master_password_changed",
        holds=lambda scene: only_the_new_kit_works(scene) and signs_in(scene, NEW_PASSWORD),
    ),
]
JOINING = Change(
    route="POST /v1/join",
    by=None,
    given=link_of(lambda scene: scene["owner"].invites.create(NEW_EMAIL).link),
    at="{link}",
    prepare=[fill("Your name", "New"), *choosing(PASSWORD), press("Join team"), saving_the_kit],
    send=[press("Continue")],
    shows="All entries",
    holds=lambda scene: works(scene, scene["kit"], NEW_EMAIL),
)
CHANGES = [
    *REPLACING,
    JOINING,
    Change(
        route="POST /v1/setup",
        by=None,
        given=link_of(lambda scene: make_setup_link()),
        at="{link}",
        prepare=[
            fill("Team name", "Second"),
            fill("Your name", "New"),
            fill("Email", NEW_EMAIL),
            *choosing(PASSWORD),
            press("Create team"),
            saving_the_kit,
        ],
        send=[press("Continue")],
        shows="First steps",
        event="team_created",
        holds=lambda scene: works(scene, scene["kit"], NEW_EMAIL),
    ),
    Change(
        route="POST /v1/recovery/start",
        by=None,
        given=lambda scene: scene.update(old_kit=old_kit(scene)),
        at="/recover",
        prepare=THE_OLD_KIT,
        send=[press("Continue")],
        alter=[fill("Email", "owner@example.com")],
        shows="This signs out your other devices, and gives you a new recovery kit.",
        event="recovery_used",
    ),
    Change(
        route="PUT /v1/me/password",
        by="member",
        at="/security/password",
        prepare=NEW_PASSWORD_FORM,
        send=[press("Change master password")],
        alter=choosing(NEW_PASSWORD + " and more", "New master password"),
        warns="Your master password is the one that you sent at first",
        shows="Your master password is changed",
        event="master_password_changed",
        holds=lambda scene: signs_in(scene, NEW_PASSWORD) and works(scene, old_kit(scene)),
    ),
]


@each_of(CHANGES)
def test_a_lost_answer_leaves_one_effect_and_a_true_screen(scene, change):
    play(scene, change)


@each_of(REPLACING)
def test_reloading_the_kits_screen_asks_first_and_changes_nothing(scene, change):
    scene.prepare(change)
    asked = []
    scene.page.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.accept()))
    scene.page.reload()
    assert asked == ["beforeunload"]
    assert works(scene, old_kit(scene))
    assert not works(scene, scene["kit"])
    assert signs_in(scene, PASSWORD)


def test_a_newcomer_who_reloads_the_kits_screen_can_start_again(scene):
    scene.prepare(JOINING)
    assert_accessible(scene.page)
    screenshot(scene.page, "kit-when-joining", width=390)
    scene.page.reload()
    assert not User.objects.filter(email=NEW_EMAIL).exists()
    scene.do([*JOINING.prepare, *JOINING.send])
    expect(scene.text("All entries")).to_be_visible()
    assert works(scene, scene["kit"], NEW_EMAIL)


@pytest.mark.parametrize("arrives", [True, False])
def test_a_saved_kit_works_if_the_page_is_closed_with_no_answer(scene, arrives):
    scene.prepare(REPLACING[0])
    scene.line.break_at(REPLACING[0].pattern, arrives=arrives)
    press("Continue")(scene)
    scene.until_waiting()
    screenshot(scene.page, "waiting-for-an-answer")
    scene.page.close()
    assert (works(scene, scene["kit"]), works(scene, old_kit(scene))) == (arrives, not arrives)


def test_after_a_failure_the_next_try_shows_the_kit_that_was_saved(scene):
    scene.prepare(REPLACING[0])
    saved = scene["kit"]
    scene.line.break_at(REPLACING[0].pattern, arrives=False)
    press("Continue")(scene)
    scene.until_waiting()
    scene.mend()
    expect(scene.text("The recovery kit that you just saved does not work yet.")).to_be_visible()
    screenshot(scene.page, "kit-not-stored")
    assert works(scene, old_kit(scene))
    scene.do([*REPLACING[0].prepare, press("Continue")])
    expect(scene.text("Your new recovery kit works")).to_be_visible()
    assert scene["kit"] == saved
    assert only_the_new_kit_works(scene)


def test_leaving_the_kits_screen_says_that_its_kit_does_not_work(scene):
    scene.prepare(REPLACING[0])
    scene.page.get_by_role("link", name="All entries").click()
    expect(scene.text("The kit that you were shown does not work.")).to_be_visible()
    assert works(scene, old_kit(scene))


def test_the_kits_screen_locks_when_nobody_is_there(scene):
    scene.page.clock.install()
    scene.prepare(REPLACING[0])
    for _ in range(7):
        scene.page.clock.fast_forward("10:00")
    expect(scene.page.get_by_role("dialog", name="Argon is locked")).to_be_visible()
    expect(scene.page.locator("#kit-code")).to_have_text("")
