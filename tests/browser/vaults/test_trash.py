from playwright.sync_api import expect

from argon_client.resources import Draft, Rights
from tests.browser.vaults.steps import button, choose_action, control, dialog, lock, submit_name, unlock
from tests.fixtures.browser import assert_accessible, screenshot
from vaults.models import Entry, Vault


def trashed(page):
    return page.get_by_role("list", name="Trashed entries").get_by_role("listitem")


def bar(page):
    return page.get_by_role("group", name="Selection in the trash")


def fill_trash(person, place, titles):
    entries = person.entries.create_many([Draft(place, {"title": title}) for title in titles])
    person.entries.trash(*(entry.id for entry in entries))
    return entries


def test_emptying_the_trash_spares_what_was_trashed_meanwhile(cast, ops, page):
    _, again = fill_trash(cast.owner, ops, ["Shown", "Trashed again"])
    cast.owner.open_in(page, f"/vaults/{ops.id}/trash")
    button(page, "Empty trash").click()
    expect(dialog(page)).to_contain_text("2 entries will be lost")
    cast.admin.entries.restore(again.id)
    cast.admin.entries.trash(again.id)
    fill_trash(cast.admin, ops, ["Meanwhile"])
    button(dialog(page), "Empty trash").click()

    expect(page.get_by_role("alert")).to_contain_text("1 entry deleted for good. 1 entry had changed")
    expect(trashed(page)).to_contain_text(["Meanwhile", "Trashed again"])
    assert Entry.objects.count() == 2


def test_a_long_trash_is_searched_in_the_browser_and_restored_by_keyboard(cast, ops, page):
    fill_trash(cast.owner, ops, ["Café", *(f"Server {number}" for number in range(510)), "Zebra"])
    cast.owner.grants.give(ops, cast.member.target, Rights.EDIT)
    cast.member.open_in(page, f"/vaults/{ops.id}/trash")
    sent = []
    page.on("request", lambda request: sent.append(request.url + (request.post_data or "")))
    expect(bar(page)).to_contain_text("512 entries")
    expect(trashed(page)).to_have_count(50)
    search = control(page, "Search this trash")

    search.fill("zebra")
    search.press("Enter")
    expect(trashed(page)).to_contain_text(["Zebra"])
    search.fill("server")
    for key in ["ArrowDown", "ArrowDown", "Space", "Shift+ArrowDown"]:
        page.keyboard.press(key)
    expect(bar(page)).to_contain_text("2 of 510 selected")
    page.keyboard.press("Control+a")
    expect(bar(page)).to_contain_text("510 of 510 selected")
    expect(page.get_by_role("button", name="for good")).to_have_count(0)
    assert_accessible(page)
    button(page, "Restore selected").press("Enter")
    expect(page.get_by_text("510 entries restored.")).to_be_visible()
    expect(bar(page)).to_contain_text("0 entries found")
    assert Entry.objects.filter(trashed_at=None).count() == 510
    assert not any("zebra" in each for each in [*sent, page.url])

    search.fill("cafe")
    expect(trashed(page)).to_contain_text(["Café"])
    lock(page)
    assert "Café" not in page.content()
    unlock(page)
    expect(trashed(page)).to_contain_text(["Zebra", "Café"])


def test_a_selection_is_deleted_for_good_on_a_phone_and_never_out_of_sight(cast, ops, live_server, new_page):
    kept, *_ = fill_trash(cast.owner, ops, ["Kept", "Old mail", "Old bank"])
    page = new_page(viewport={"width": 390, "height": 800})
    cast.owner.open_in(page, f"/vaults/{ops.id}/trash")
    control(page, "Select all").check()
    control(page, "Search this trash").fill("old")
    expect(bar(page)).to_contain_text("2 of 2 selected")
    screenshot(page, "trash-phone")
    button(page, "Delete selected for good").click()
    expect(dialog(page).get_by_role("listitem")).to_have_text(["Old bank", "Old mail"])
    button(dialog(page), "Delete for good").click()

    expect(page.get_by_text("2 entries deleted for good.")).to_be_visible()
    assert [entry.id for entry in Entry.objects.all()] == [kept.id]


def test_deleting_a_vault_asks_again_once_it_holds_more(cast, ops, page, refused):
    fill_trash(cast.owner, ops, ["Old"])
    cast.owner.open_in(page, f"/vaults/{ops.id}")
    choose_action(page, "Delete…")
    expect(dialog(page)).to_contain_text("It holds 1 entry in the trash.")
    cast.admin.entries.create(cast.admin.vaults.create_folder(ops, "New"), "Meanwhile")
    with refused(page, 409):
        submit_name(page, "Ops", "Delete vault")

    expect(dialog(page).get_by_role("alert")).to_contain_text("Nothing was deleted")
    expect(dialog(page)).to_contain_text("It holds 1 entry, 1 entry in the trash and 1 folder.")
    screenshot(page, "delete-vault-again")
    assert Entry.objects.count() == 2
    button(dialog(page), "Delete vault").click()
    expect(page.get_by_text("The vault is deleted.")).to_be_visible()
    assert not Vault.objects.filter(id=ops.id).exists()
