"""What a browser forgets when its storage fills up, and when its user accepts a restore."""

from urllib.parse import urljoin

import pytest
from playwright.sync_api import expect

from tests.browser.vaults.steps import expect_open, place, save, start_entry
from tests.tampering.writer import undo_rekeying

FILL = """([prefix, count]) => {
    for (let n = 0; n < count; n++) localStorage.setItem(prefix + n, '{"number":1}');
}"""
COUNT = "(prefix) => Object.keys(localStorage).filter((name) => name.startsWith(prefix)).length"


@pytest.mark.parametrize(("crowded", "entries_left"), [("held", 3), ("entries", 0)])
def test_only_a_record_that_is_large_itself_is_forgotten(cast, ops, page, crowded, entries_left):
    """A teammate can crowd `held`, by adding folders to a shared vault."""
    entry = cast.owner.entries.create(ops, "Database")
    cast.owner.open_in(page, f"/entries/{entry.id}")
    expect_open(page, "Database")
    seen = f"argon.seen.{cast.owner.id}."
    for record, count in {"entries": 3, "homes": 2, crowded: 15_001}.items():
        page.evaluate(FILL, [f"{seen}{record}.filler", count])

    page.reload()
    expect_open(page, "Database")
    left = [page.evaluate(COUNT, f"{seen}{record}.filler") for record in ("entries", "homes")]
    assert left == [entries_left, 2]


def test_folders_without_end_stop_neither_reading_nor_remembering_vaults(cast, ops, page):
    entry = cast.owner.entries.create(ops, "Database")
    cast.owner.open_in(page, f"/entries/{entry.id}")
    expect_open(page, "Database")
    held = f"argon.seen.{cast.owner.id}.held."
    page.evaluate(FILL, [f"{held}folder:filler", 15_000])
    vault = cast.owner.vaults.create("Later")
    folder = cast.owner.vaults.create_folder(vault, "One too many")
    later = cast.owner.entries.create(folder, "Router")

    page.goto(page.url.replace(str(entry.id), str(later.id)))
    expect_open(page, "Router")
    noted = [page.evaluate(COUNT, held + name) for name in (f"vault:{vault.id}", f"folder:{folder.id}")]
    assert noted == [1, 0]


def test_a_full_record_takes_nothing_new_but_follows_what_it_has(cast, ops, page):
    entry = cast.owner.entries.create(ops, "Database")
    cast.owner.open_in(page, f"/entries/{entry.id}")
    expect_open(page, "Database")
    held = f"argon.seen.{cast.owner.id}.held.vault:"
    page.evaluate(FILL, [f"{held}filler", 25_000])
    vault = cast.owner.vaults.create("Later")
    cast.owner.grants.revoke(cast.owner.grants.give(ops, cast.member.target))

    page.reload()
    expect_open(page, "Database")
    assert page.evaluate(COUNT, f"{held}{vault.id}") == 0
    assert page.evaluate("(name) => JSON.parse(localStorage[name]).number", f"{held}{ops.id}") == 2


def test_a_full_browser_opens_team_vaults_for_someone_who_is_new_to_it(cast, ops, page):
    entry = cast.owner.entries.create(ops, "Database")
    cast.owner.open_in(page, f"/entries/{entry.id}")
    expect_open(page, "Database")
    page.evaluate("(name) => localStorage.removeItem(name)", f"argon.seen.{cast.owner.id}.owners.admins")
    page.evaluate(FILL, ["argon.seen.someone-else.held.vault:", 25_000])
    page.reload()
    expect_open(page, "Database")


def test_an_accepted_restore_holds_in_every_tab(cast, ops, page):
    cast.owner.grants.revoke(cast.owner.grants.give(ops, cast.member.target))
    entry = cast.owner.entries.create(cast.owner.vaults.create("Other"), "Database")
    cast.owner.open_in(page, f"/entries/{entry.id}")
    expect_open(page, "Database")
    place(page, "Ops").click()
    start_entry(page, "Login", {"Title": "Typed before"})
    undo_rekeying(ops)

    other = page.context.new_page()
    other.goto(urljoin(page.url, "/devices/restore"))
    other.locator("accept-restore-form").get_by_role("button").click()
    expect(other.get_by_text("Accepted.")).to_be_visible()
    expect(page.get_by_text("These are your unsaved changes from before.")).to_be_visible()
    save(page, "Typed before")
