"""A button whose work someone else has ended meanwhile says what is the case, and the page then shows it."""

from playwright.sync_api import expect

from accounts.models import Session
from argon_client.flows.links import open_link
from tests.browser.teams.steps import toast
from tests.browser.vaults.steps import button, dialog, link
from tests.cast import join
from vaults.models import AccessRequest


def press_and_confirm(page, name, answer=None):
    button(page, name).click()
    button(dialog(page), answer or name).click()


def test_copies_and_links_that_have_ended_meanwhile(cast, ops, page, refused):
    owner, member = cast.owner, cast.member
    entry = owner.entries.create(ops, "Database")
    sent = owner.copies.send(entry, member.target)
    owner.open_in(page, "/sharing/sent")
    member.copies.decline(sent)
    press_and_confirm(page, "Revoke")
    expect(page.locator(".toast")).to_have_text("This copy had already been declined.")
    expect(page.locator("#page .badge")).to_have_text("Declined")

    made = owner.links.create(entry)
    link(page, "Links").click()
    open_link(cast.site.api(), made.address)
    press_and_confirm(page, "Revoke")
    toast(page, "This link had already been used up.")
    expect(page.locator("#page .badge")).to_have_text("Used up")

    theirs = member.entries.create(member.personal_vault, "Wi-Fi")
    for answer in ("Decline", "Accept"):
        received = member.copies.send(theirs, owner.target)
        page.goto("/sharing")
        expect(page.get_by_role("heading", name="Wi-Fi")).to_be_visible()
        member.copies.revoke(received)
        if answer == "Decline":
            press_and_confirm(page, "Decline")
            toast(page, "This copy had already been revoked.")
        else:
            with refused(page, 409):
                button(page, "Accept").click()
            toast(page, "This copy is no longer on offer.")
        expect(page.get_by_text("Nothing is waiting")).to_be_visible()


def test_an_invite_a_request_and_a_session_that_have_ended_meanwhile(cast, ops, page, refused):
    invite = cast.owner.invites.create("new@example.com")
    cast.owner.open_in(page, "/team/invites")
    join(cast.site, invite.link, "Nia New")
    with refused(page, 404):
        press_and_confirm(page, "Cancel invite", "Cancel the invite")
    toast(page, "it was used or cancelled, or has expired")
    expect(page.get_by_text("No pending invites")).to_be_visible()

    cast.owner.pages.post(f"/vaults/{ops.id}/requestable", {"requestable": "on"})
    cast.member.pages.post("/requests", {"vault": ops.id, "rights": 1, "hours": 4, "reason": "Curious"})
    link(page, "Access requests").click()
    cast.member.pages.post(f"/requests/{AccessRequest.objects.get().id}/withdraw")
    with refused(page, 409):
        button(page, "Refuse").click()
    toast(page, "This request was withdrawn in the meantime.")
    expect(button(page, "Refuse")).to_have_count(0)

    page.goto("/devices")
    Session.objects.filter(user=cast.owner.id, connector="cli").delete()
    with refused(page, 404):
        page.get_by_role("button", name="Sign out ").click()
    toast(page, "That device is already signed out.")
    expect(page.locator("#page li")).to_have_count(1)
    others = cast.owner.pages.post("/devices/revoke-others", follow=True)
    assert "No other device was signed in any more." in others.text
