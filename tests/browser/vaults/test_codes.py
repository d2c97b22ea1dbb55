import io

import segno
from playwright.sync_api import expect

from tests.browser.vaults.steps import (
    button,
    control,
    copied,
    detail,
    edit,
    expect_open,
    field,
    link,
    save,
    start_entry,
    stored,
)
from tests.values import rfc_secret

RFC_SECRET = rfc_secret()


def test_a_pasted_qr_image_gives_codes_and_an_unusable_secret_is_kept(cast, page):
    image = io.BytesIO()
    uri = f"otpauth://totp/Acme%20Co:ops?secret={RFC_SECRET}&digits=8"
    segno.make(uri).save(image, kind="png", scale=4, border=0, light=None)
    page.clock.set_fixed_time(1111111109)
    cast.member.open_in(page)
    start_entry(page, "One-time code", {"Title": "Acme"})
    page.evaluate(
        """(bytes) => navigator.clipboard.write([
            new ClipboardItem({"image/png": new Blob([new Uint8Array(bytes)], {type: "image/png"})})])""",
        list(image.getvalue()),
    )
    control(page, "One-time code").press("Control+v")
    expect(detail(page)).to_contain_text("8 digits every 30 seconds, for Acme Co, ops.")
    save(page, "Acme")
    expect(field(page, "One-time code")).to_contain_text("0708 1804")
    page.clock.set_fixed_time(1111111111)
    expect(field(page, "One-time code")).to_contain_text("1405 0471")
    button(page, "Copy One-time code").click()
    assert copied(page, "One-time code") == "14050471"

    edit(page, {"One-time code": "not a secret!"})
    expect(detail(page)).to_contain_text("This is kept, but makes no codes.")
    save(page, "Acme")
    expect(field(page, "One-time code")).to_contain_text("This makes no codes.")
    assert stored(cast.member, "Acme").details["totp"] == "not a secret!"


def test_two_people_never_get_the_same_counted_code(cast, ops, page, refused):
    uri = f"otpauth://hotp/VPN?secret={RFC_SECRET}&counter="
    entry = cast.owner.entries.create(ops, "VPN", type=5, totp=f"{uri}0")
    cast.owner.open_in(page, f"/entries/{entry.id}")
    button(page, "Next code").click()
    expect(field(page, "One-time code")).to_contain_text("755 224")

    def let_the_admin_take_one_first(route):
        cast.admin.entries.save(cast.admin.entries.open(entry.id), totp=f"{uri}2")
        route.continue_()

    page.route(f"**/v1/entries/{entry.id}", let_the_admin_take_one_first, times=1)
    with refused(page, 409):
        button(page, "Next code").click()
    expect(field(page, "One-time code")).to_contain_text("359 152")

    link(page, "History").click()
    page.get_by_role("link", name="Version 1").click()
    button(page, "Restore this version").click()
    expect_open(page, "VPN")
    latest = cast.admin.entries.open(entry.id)
    assert (latest.details["totp"], latest.secret_version) == (f"{uri}3", 1)
