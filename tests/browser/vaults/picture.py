"""Takes the README's screenshot from the demo: bin/test tests/browser/vaults/picture.py"""

from playwright.sync_api import expect

from tests.browser.accounts.steps import sign_in
from tests.browser.vaults.steps import expect_open, field, place, row
from tests.fixtures.browser import ROOT
from tests.fixtures.serve import DEMO_PASSWORD


def test_take_the_picture(demo_server, new_page):
    page = new_page(base_url=demo_server.url, viewport={"width": 1280, "height": 768})
    page.goto("/")
    sign_in(page, "manager@example.com", DEMO_PASSWORD)
    place(page, "Infrastructure").click()
    expect(place(page, "Infrastructure")).to_have_attribute("aria-current", "page")
    row(page, "Cloud root account").click()
    expect_open(page, "Cloud root account")
    expect(field(page, "Password")).to_contain_text("Strong")
    page.mouse.move(0, 0)
    page.screenshot(path=ROOT / "docs/images/vault.png", caret="initial")
