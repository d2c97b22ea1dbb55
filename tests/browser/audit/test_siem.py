from urllib.parse import urlsplit

from playwright.sync_api import expect

from tests.audit.logs import read
from tests.audit.siem.destinations import WORKER_ENVIRONMENT
from tests.cast import OverHttp, new_team
from tests.fixtures.browser import assert_accessible, screenshot
from tests.fixtures.waiting import wait_until


def test_an_admin_adds_mends_backfills_and_removes_a_webhook(new_server, new_page, start_receiver):
    hook, server = start_receiver("webhook"), new_server(**WORKER_ENVIRONMENT).start()
    owner = new_team(OverHttp(server), "Acme", "Olive Owner", "owner@example.com")
    page = owner.open_in(new_page(), "/audit")

    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    def copy_secret():
        press("Copy")
        return wait_until(lambda: page.evaluate("navigator.clipboard.readText()"))

    page.get_by_role("link", name="SIEM").click()
    page.get_by_role("link", name="Add Webhook").click()
    page.get_by_label("Address", exact=True).fill(hook.url.replace("https", "http"))
    secret = copy_secret()
    press("Add destination")
    expect(page.get_by_text("Enter an HTTPS address")).to_be_visible()
    expect(page.get_by_label("Signing secret")).to_have_value(secret)
    assert_accessible(page)
    page.get_by_label("Address", exact=True).fill(hook.config()["url"])
    page.get_by_text("Advanced").click()
    page.get_by_label("Certificate authority").fill(hook.config()["ca_certificates"])
    press("Add destination")

    expect(page.get_by_text("Needs attention")).to_be_visible()
    address = page.url
    press("Send a test")
    expect(page.get_by_text("The test failed.")).to_be_visible()
    assert page.url == address
    assert_accessible(page)
    screenshot(page, "siem-destination", width=390)
    hook.credential = secret
    press("Send a test")
    expect(page.get_by_text("Up to date")).to_be_visible()
    assert hook.events[0]["action"] == "siem_destination_added"

    page.get_by_role("link", name="Edit").click()
    expect(page.get_by_label("Signing secret")).to_have_value("")
    page.get_by_role("link", name="Make a new secret").click()
    page.evaluate("navigator.clipboard.writeText('')")
    hook.credential = copy_secret()
    press("Save")
    press("Start backfill")
    wait_until(lambda: hook.events[-1]["action"] == "siem_backfill_started")
    assert set(hook.positions) == set(range(1, hook.positions[-1] + 1))
    assert hook.credential != secret
    assert not any(each in server.dump() + server.log for each in (secret, hook.credential))

    page.get_by_role("link", name="SIEM destinations").click()
    expect(page.get_by_role("table")).to_be_visible()
    assert_accessible(page)
    screenshot(page, "siem-destinations")
    page.get_by_role("link", name="Webhook", exact=True).click()
    press("Remove destination")
    page.get_by_role("dialog").get_by_role("button", name="Remove").click()
    expect(page.get_by_text("Nothing is forwarded yet.")).to_be_visible()


def test_a_page_says_when_a_teammate_has_removed_its_destination(cast, page, start_receiver):
    cast.admin.open_in(page, "/audit/siem/new/webhook")
    page.get_by_label("Address", exact=True).fill(start_receiver("webhook").config()["url"])
    page.get_by_role("button", name="Add destination", exact=True).click()
    expect(page.get_by_role("region", name="Delivery")).to_be_visible()
    cast.owner.pages.post(f"{urlsplit(page.url).path}/remove")
    expect(page.get_by_text("This destination was removed.")).to_be_visible()
    screenshot(page, "siem-removed-meanwhile")
    assert (page.locator("[hx-trigger^=every]").count(), read(cast.team, "access_denied")) == (0, [])
