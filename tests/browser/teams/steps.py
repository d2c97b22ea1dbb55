"""What people do on the team's pages."""

from playwright.sync_api import expect

from tests.browser.vaults.steps import button, control


def toast(page, text):
    note = page.locator(".toast").filter(has_text=text)
    button(note, "Dismiss").click()


def rows_under(page, heading, text=None):
    return page.get_by_role("region", name=heading).get_by_role("listitem").filter(has_text=text)


def share(page, person, rights, duration="No expiry"):
    control(page, "Who").select_option(str(person.id))
    control(page, "Access").select_option(label=rights)
    control(page, "For how long").select_option(label=duration)
    button(page, "Grant access").click()
    toast(page, f"Shared with {person.name}.")


def invite_card(page, address):
    card = page.get_by_role("article").filter(has_text=f"Invite for {address}")
    expect(card).to_be_visible()
    return card
