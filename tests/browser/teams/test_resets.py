import pytest
from django.utils import timezone
from playwright.sync_api import expect

from argon_client.flows import joining
from argon_client.resources import Rights
from teams.models import Invite
from tests.audit.logs import read, text_of
from tests.browser.accounts.steps import (
    NEW_PASSWORD,
    choose_password,
    expect_unlocked,
    field,
    found_in,
    record_requests,
    save_kit,
)
from tests.browser.vaults.steps import button, link, row
from tests.cast import join, refusal
from tests.fixtures.browser import assert_accessible, screenshot
from vaults.actions.expiry import sweep_every_team


@pytest.fixture
def forgetful(cast):
    """A Manager with a vault of their own, a group's vault, one granted entry and a personal entry."""
    person, admin = cast.manager, cast.admin
    person.vault = person.vaults.create("Ops")
    person.entries.create(person.vault, "Owned")
    group, shared = admin.groups.create("Engineering"), admin.vaults.create("Shared")
    admin.groups.add(group, person.target)
    admin.grants.give(shared, group)
    admin.entries.create(shared, "Through a group")
    granted = admin.entries.create(admin.vaults.create("Board"), "Granted")
    admin.grants.give(granted, person.target, Rights.EDIT)
    person.entries.create(person.personal_vault, "Private", password="only mine")
    return person


def reset(admin, page, person):
    admin.open_in(page, f"/team/members/{person.id}")
    link(page, "Reset account").click()
    expect(page.get_by_text("A reset cannot bring back their personal vaults.")).to_be_visible()
    assert_accessible(page)
    screenshot(page, "reset")
    button(page, "Reset the account").click()
    expect(button(page, "Reset the account")).to_be_hidden()
    return field(page, "Invite link").input_value()


def test_a_reset_brings_back_team_vaults_and_the_old_kit_personal_ones(
    cast, forgetful, page, new_page, refused
):
    invite_link = reset(cast.admin, page, forgetful)
    with refusal(401):
        forgetful.api.get("/me")
    with refusal(400, "wrong_password"):
        forgetful.signed_in_again()
    assert cast.admin.signed_in_again().key_of(forgetful.vault).generation == 2
    assert [event["severity"] for event in read(cast.team, "account_reset")] == ["critical"]

    theirs = new_page()
    sent = record_requests(theirs)
    theirs.goto(invite_link)
    expect(field(theirs, "Your name")).to_have_value(forgetful.name)
    choose_password(theirs, NEW_PASSWORD)
    screenshot(theirs, "reset-join")
    button(theirs, "Join team").click()
    new_kit = save_kit(theirs)
    expect_unlocked(theirs)
    for title in ("Owned", "Through a group", "Granted"):
        expect(row(theirs, title)).to_be_visible()
    expect(row(theirs, "Private")).to_have_count(0)

    theirs.goto("/security")
    link(theirs, "Bring them back").click()
    field(theirs, "Old recovery code").fill(new_kit)
    with refused(theirs, 400):
        button(theirs, "Bring them back").click()
        expect(theirs.get_by_text("That is not the recovery kit that you had")).to_be_visible()
    assert_accessible(theirs)
    screenshot(theirs, "reset-kit")
    field(theirs, "Old recovery code").fill(forgetful.account.recovery_kit.lower())
    button(theirs, "Bring them back").click()
    row(theirs, "Private").click()
    button(theirs, "Show Password").click()
    expect(theirs.get_by_text("only mine")).to_be_visible()
    assert found_in(b"".join(sent), NEW_PASSWORD, forgetful.account.recovery_kit, "only mine") == []


def test_a_reset_whose_invite_expired_is_made_again_and_confirmed(cast, forgetful, page):
    forgetful.vaults.create("Diary", personal=True)
    assert "Diary" in text_of(forgetful.pages.get("/activity"))
    expired = reset(cast.admin, page, forgetful)
    Invite.objects.update(expires_at=timezone.now())
    sweep_every_team()
    sweep_every_team()
    assert len(read(cast.team, "invite_expired")) == 1
    with refusal(400, "bad_link"):
        join(cast.site, expired, forgetful.name)

    mailed_link = reset(cast.admin, page, forgetful).rpartition(".")[0]
    with refusal(409):
        cast.admin.members.waiting(forgetful.id)
    with refusal(400):
        join(cast.site, mailed_link, "Someone Else")
    back = join(cast.site, mailed_link, forgetful.name)
    waiting = cast.admin.members.waiting(back.id)
    cast.admin.members.confirm(waiting)
    joining.accept_safety_number(back, waiting.safety_number)
    assert back.id == forgetful.id
    assert "Diary" not in text_of(back.pages.get("/activity"))
    assert {each.title for each in back.entries.all()} == {"Owned", "Through a group", "Granted"}
    cast.admin.grants.revoke(cast.admin.grants.give(forgetful.vault, cast.member.target))
    back.entries.create(forgetful.vault, "After another re-keying")
    back.groups.create("Made with the role's key")
