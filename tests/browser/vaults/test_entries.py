import os
import re

from django.db import connection
from playwright.sync_api import expect

from tests.audit.logs import read
from tests.browser.vaults.steps import (
    button,
    control,
    copied,
    detail,
    dialog,
    edit,
    expect_open,
    expect_titles,
    field,
    fill,
    lock,
    place,
    row,
    save,
    start_entry,
    stored,
    submit_name,
    unlock,
)
from tests.fixtures.browser import assert_accessible, screenshot
from tests.fixtures.waiting import wait_until
from vaults.events import VERSION_VIEWED
from vaults.models import Entry, FileChunk, Version

AWKWARD = "  pä🔑ß שלום <b>&amp;\"'\\ e\u0301 "
MARKUP = "<img src=x onerror=alert(1)>"


def test_a_login_is_saved_in_a_new_team_vault_then_opened_and_copied(cast, page):
    cast.owner.open_in(page)
    expect(page.get_by_text("No entries yet")).to_be_visible()
    button(page, "New vault").click()
    submit_name(page, MARKUP, "Create vault")
    expect(detail(page).get_by_role("heading", level=1)).to_have_text(MARKUP)

    typed = {
        "Title": MARKUP,
        "Username": "root",
        "Password": AWKWARD,
        "Website": "example.com/in",
        "Tags": MARKUP,
    }
    start_entry(page, "Login", typed)
    button(page, "Add another").click()
    page.keyboard.type("javascript:alert(1)")
    button(page, "Add a hidden field").click()
    page.keyboard.type("Key")
    control(page, "Field value").fill("line one\nline two")
    assert_accessible(page)
    page.locator("entry-editor form").evaluate("(form) => { form.requestSubmit(); form.requestSubmit() }")
    expect_open(page, MARKUP)
    expect_titles(page, MARKUP)
    expect(place(page, MARKUP).locator(".count")).to_have_text("1")

    expect(field(page, "Password")).not_to_contain_text("pä")
    button(page, "Show Password").click()
    expect(button(page, "Hide Password")).to_be_visible()
    assert field(page, "Password").locator(".field-value").text_content() == AWKWARD
    button(page, "Copy Password").click()
    assert copied(page, "Password") == AWKWARD
    expect(field(page, "Website").get_by_role("link")).to_have_attribute("href", "https://example.com/in")
    expect(field(page, "Website 2").get_by_role("link")).to_have_count(0)
    expect(page.locator("img")).to_have_count(0)
    assert_accessible(page)

    entry = stored(cast.admin, MARKUP)
    assert entry.tags == [MARKUP]
    assert entry.overview["urls"] == ["example.com/in", "javascript:alert(1)"]
    assert entry.details == {
        "password": AWKWARD,
        "fields": [{"name": "Key", "value": "line one\nline two", "hidden": True}],
    }


def test_notes_cards_and_identities_are_stored_as_the_format_says(cast, page):
    identity = {"name": "Full name", "address": "Address", "phone": "Phone", "email": "Email"}
    kinds = {
        "Secure note": (2, {"notes": "Notes"}),
        "Card": (
            3,
            {"cardholder": "Cardholder", "number": "Card number", "expiry": "Expiry", "cvv": "Security code"},
        ),
        "Identity": (4, identity | {"ssn": "Social security number", "passport": "Passport number"}),
    }
    cast.member.open_in(page)
    button(page, "New vault").click()
    submit_name(page, "Wallet", "Create vault")
    expect(page.locator(".crumbs")).to_have_text("Personal vault")
    for kind, (number, labels) in kinds.items():
        start_entry(
            page, kind, {"Title": f"My {kind}"} | {label: f"the {name}" for name, label in labels.items()}
        )
        save(page, f"My {kind}")
        entry = stored(cast.member, f"My {kind}")
        assert (entry.type, entry.details) == (number, {name: f"the {name}" for name in labels})
    expect(place(page, "Wallet").locator(".count")).to_have_text("3")
    expect(field(page, "Full name")).to_contain_text("the name")
    expect(field(page, "Passport number")).not_to_contain_text("the passport")


def test_editing_keeps_unknown_members_and_untouched_line_breaks(cast, ops, page):
    members = {"password": "one\r\ntwo", "notes": "a\r\nb", "passkey": {"id": 7}}
    members["fields"] = [{"name": "n", "value": "v", "hidden": False, "kind": "date"}]
    entry = cast.owner.entries.create(ops, "Old", **members)
    cast.owner.open_in(page, f"/entries/{entry.id}")
    edit(page, {"Title": "New"})
    save(page, "New")
    saved = stored(cast.owner, "New")
    assert (saved.details, saved.number, saved.secret_version) == (members, 2, 1)


def test_limits_are_stated_in_characters_and_a_megabyte_of_notes_fits(cast, page):
    cast.member.open_in(page)
    start_entry(page, "Secure note", {"Title": " "})
    button(page, "Save").click()
    expect(page.get_by_role("alert")).to_have_text("Give it a title.")
    fill(page, {"Title": "🔑" * 1001})
    button(page, "Save").click()
    expect(page.get_by_role("alert")).to_have_text("This has 1,001 characters. At most 1,000 fit.")
    expect(control(page, "Title")).to_be_focused()

    notes = ("word " * 200 + "end of the line, 1 KiB.\n") * 1024
    fill(page, {"Title": "Long"})
    control(page, "Notes").evaluate("(area, text) => { area.value = text }", notes)
    save(page, "Long")
    assert len(notes) == 2**20
    assert stored(cast.member, "Long").details["notes"] == notes


def test_the_generator_fills_a_strong_password_whose_copy_is_cleared_later(cast, page):
    page.clock.install()
    cast.member.open_in(page)
    start_entry(page, "Login", {"Title": "Generated", "Password": "password1"})
    expect(page.locator("strength-meter")).to_contain_text("Very weak")
    button(page, "Generate").click()
    expect(page.locator("[data-result]")).to_have_text(re.compile(r"^\S{20}$"))
    assert_accessible(page)
    control(page, "Passphrase").check()
    expect(dialog(page)).to_contain_text("77 bits")
    phrase = page.locator("[data-result]").text_content()
    button(page, "Use it").click()
    expect(page.locator("strength-meter")).to_contain_text("Strong")
    save(page, "Generated")
    assert stored(cast.member, "Generated").details["password"] == phrase

    button(page, "Copy Password").click()
    assert copied(page, "Password") == phrase
    page.clock.fast_forward(30_000)
    wait_until(lambda: page.evaluate("navigator.clipboard.readText()") == "")


def test_a_file_survives_a_broken_upload_and_comes_back_whole(cast, page, refused, tmp_path):
    content = os.urandom(2 * 2**20 + 5)
    (tmp_path / "ключ.bin").write_bytes(content)
    with (tmp_path / "huge.bin").open("wb") as huge:
        huge.truncate(2**28 + 1)
    cast.member.open_in(page)
    start_entry(page, "File", {"Title": "Keys"})
    control(detail(page), "File").set_input_files(tmp_path / "huge.bin")
    button(page, "Save").click()
    expect(page.get_by_role("alert")).to_have_text("At most 256 MiB fit. This file is 1 byte too large.")

    control(detail(page), "File").set_input_files(tmp_path / "ключ.bin")
    page.route("**/chunks/1", lambda route: route.fulfill(status=507))
    with refused(page, 507):
        button(page, "Save").click()
    expect(page.get_by_role("alert")).to_contain_text("Try again")
    assert not Entry.objects.exists()
    assert not FileChunk.objects.exists()

    page.unroute("**/chunks/1")
    save(page, "Keys")
    expect(row(page, "Keys")).to_contain_text("File · 2 MiB")
    with page.expect_download() as download:
        button(page, "Download File").click()
    assert download.value.suggested_filename == "ключ.bin"
    assert download.value.path().read_bytes() == content
    assert cast.member.entries.download(stored(cast.member, "Keys")) == content


def test_saving_over_a_newer_version_shows_the_other_change_and_keeps_the_draft(cast, ops, page, refused):
    entry = cast.owner.entries.create(ops, "Database", username="old", password="old")
    cast.owner.open_in(page, f"/entries/{entry.id}")
    edit(page, {"Password": "mine"})
    cast.admin.entries.save(entry, username="theirs", password="their password")
    with refused(page, 409):
        button(page, "Save").click()
    expect(page.get_by_role("alert")).to_contain_text("Ada Admin changed this entry")
    expect(page.get_by_role("row", name="Username")).to_contain_text("oldtheirs")
    expect(control(page, "Password")).to_have_value("mine")
    assert_accessible(page)
    assert stored(cast.owner, "Database").number == 2

    page.get_by_role("radio", name="Keep mine").check()
    save(page, "Database")
    saved = stored(cast.owner, "Database")
    assert (saved.overview["username"], saved.details["password"]) == ("theirs", "mine")


def test_a_draft_outlives_another_page_and_a_lock_but_does_not_stay_on_show(cast, page):
    cast.member.entries.create(cast.member.personal_vault, "Other", notes="other note")
    cast.member.open_in(page)
    start_entry(page, "Login", {"Title": "Half done", "Password": "typed once"})
    place(page, "All entries").click()
    button(page, "Resume").click()
    expect(control(page, "Password")).to_have_value("typed once")

    row(page, "Other").click()
    expect_open(page, "Other")
    lock(page)
    assert not re.search(">Other<|other note", page.content())
    unlock(page)
    expect(field(page, "Notes")).to_contain_text("other note")
    expect_titles(page, "Other")

    start_entry(page, "Login", {})
    expect(control(page, "Password")).to_have_value("typed once")
    lock(page)
    assert "typed once" not in page.locator("input").evaluate_all(
        "(inputs) => inputs.map(({value}) => value)"
    )
    unlock(page)
    expect(control(page, "Title")).to_have_value("Half done")
    save(page, "Half done")
    assert stored(cast.member, "Half done").details["password"] == "typed once"


def test_history_compares_versions_and_restores_one_as_a_new_version(cast, ops, page):
    entry = cast.owner.entries.create(ops, "Database", username="app", password="first")
    cast.admin.entries.save(entry, password="second", notes="Rotated")
    cast.owner.open_in(page, f"/entries/{entry.id}/history")
    page.get_by_role("link", name="Version 2 by Ada Admin").click()
    expect(page.get_by_role("row", name="Notes Added")).to_contain_text("Rotated")
    expect(page.get_by_role("row", name="Password Changed")).not_to_contain_text("first")
    button(page, "Show Password").click()
    expect(page.get_by_role("row", name="Password Changed")).to_contain_text("firstsecond")
    assert_accessible(page)
    assert len(read(cast.team, VERSION_VIEWED.name)) == 1

    page.get_by_role("link", name="Version 1").click()
    button(page, "Restore this version").click()
    expect_open(page, "Database")
    restored = stored(cast.admin, "Database")
    assert (restored.number, restored.details) == (3, {"password": "first"})
    page.go_back()
    expect(page.get_by_role("columnheader", name="Version 3 (current)")).to_be_visible()


def test_a_damaged_entry_shows_a_warning_and_the_rest_work(cast, ops, page):
    good, bad = (cast.owner.entries.create(ops, title, password="x") for title in ["Good", "Bad"])
    overview = Version.objects.get(entry=good.id).overview
    with connection.cursor() as cursor:
        cursor.execute("UPDATE vaults_version SET overview = %s WHERE entry_id = %s", [overview, bad.id])
    cast.owner.open_in(page)
    row(page, "Unreadable entry").click()
    expect(detail(page).get_by_role("alert")).to_be_visible()
    row(page, "Good").click()
    expect_open(page, "Good")


def test_entries_with_one_title_keep_their_order_when_one_is_saved(cast, page):
    vault = cast.owner.vaults.create("Ops")
    _, first = (cast.owner.entries.create(vault, "Router", username=name) for name in ("zed", "amy"))
    cast.owner.open_in(page, f"/entries/{first.id}")
    usernames = page.locator(".entry-row [data-subtitle]")
    expect(usernames).to_have_text(["amy", "zed"])
    edit(page, {"Username": "ann"})
    save(page, "Router")
    expect(usernames).to_have_text(["ann", "zed"])


def test_a_toast_leaves_save_in_reach_on_a_phone(cast, page):
    entry = cast.owner.entries.create(cast.owner.vaults.create("Ops"), "Router", password="secret")
    page.set_viewport_size({"width": 390, "height": 700})
    cast.owner.open_in(page, f"/entries/{entry.id}")
    edit(page, {})
    # The region is there without a toast, which would go before a slow machine had measured it.
    toasts, pinned = page.locator("#toasts").bounding_box(), button(page, "Save").bounding_box()
    assert toasts["y"] + toasts["height"] <= pinned["y"]


def test_a_member_with_no_entries_at_all_is_led_to_ask_for_access(cast, page):
    cast.member.open_in(page)
    expect(page.get_by_role("link", name="Ask for access")).to_be_visible()
    place(page, "Personal").click()
    expect(page.get_by_role("link", name="Ask for access")).to_be_hidden()


def test_an_edit_of_a_personal_entry_goes_to_a_team_vault_only_if_its_owner_says_so(cast, ops, page, refused):
    entry = cast.owner.entries.create(cast.owner.personal_vault, "Bank", password="old")
    cast.owner.open_in(page, f"/entries/{entry.id}")
    edit(page, {"Password": "private"})
    lock(page)
    cast.owner.entries.move([entry.id], ops)
    unlock(page)
    expect(control(page, "Password")).to_have_value("private")
    button(page, "Save").click()
    expect(dialog(page)).to_contain_text("Save in Ops?")
    assert_accessible(page)
    screenshot(page, "left-personal-vault")
    button(dialog(page), "Cancel").click()
    expect(control(page, "Password")).to_have_value("private")
    assert stored(cast.admin, "Bank").details["password"] == "old"

    button(page, "Save").click()
    with refused(page, 409):  # The move calls for a re-keying.
        button(dialog(page), "Save there").click()
    expect_open(page, "Bank")
    assert stored(cast.admin, "Bank").details["password"] == "private"


def test_an_edit_of_an_entry_that_a_teammate_moved_meanwhile_asks_first(cast, ops, page, refused):
    entry = cast.owner.entries.create(ops, "Root", password="old")
    folder = cast.owner.vaults.create_folder(ops, "Contractors")
    cast.admin.open_in(page, f"/entries/{entry.id}")
    edit(page, {"Password": "new"})
    cast.owner.entries.move([entry.id], folder)
    button(page, "Save").click()
    expect(dialog(page)).to_contain_text("Save in Ops / Contractors?")
    screenshot(page, "moved-meanwhile")
    assert stored(cast.owner, "Root").details["password"] == "old"

    with refused(page, 409):  # The move calls for a re-keying.
        button(dialog(page), "Save there").click()
    expect_open(page, "Root")
    assert stored(cast.owner, "Root").details["password"] == "new"
