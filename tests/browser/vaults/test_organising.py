from playwright.sync_api import expect

from argon_client.resources import Draft, Rights
from tests.browser.vaults.steps import (
    button,
    choose_action,
    control,
    copied,
    detail,
    dialog,
    edit,
    expect_open,
    expect_titles,
    link,
    place,
    row,
    save,
    start_entry,
    stored,
    submit_name,
)
from tests.fixtures.browser import assert_accessible, screenshot
from vaults.models import Entry, Version


def move_to(page, trail):
    control(dialog(page), "Move to").select_option(label=trail)


def test_folders_and_vaults_are_created_renamed_moved_and_deleted(cast, ops, page, refused):
    aws = cast.owner.vaults.create_folder(ops, "AWS")
    cast.owner.open_in(page, f"/folders/{aws.id}")
    button(detail(page), "New folder").click()
    submit_name(page, "Prod", "Create folder")
    expect(place(page, "Prod")).to_have_attribute("aria-current", "page")
    start_entry(page, "Login", {"Title": "Root"})
    save(page, "Root")
    expect(page.locator(".crumbs")).to_have_text("Ops / AWS / Prod")
    expect(place(page, "AWS").locator(".count")).to_have_text("1")

    place(page, "Ops").click()
    expect(detail(page).get_by_role("heading", level=1)).to_have_text("Ops")
    button(detail(page), "New folder").click()
    with refused(page, 409):
        submit_name(page, "AWS", "Create folder")
    expect(dialog(page)).to_contain_text("There is already a folder with that name here.")
    assert_accessible(page)
    submit_name(page, "Cloud", "Create folder")
    expect(detail(page).get_by_role("heading", level=1)).to_have_text("Cloud")
    choose_action(page, "Rename…")
    submit_name(page, "Clouds", "Rename")
    expect(place(page, "Clouds")).to_be_visible()

    place(page, "AWS").click()
    expect(detail(page).get_by_role("heading", level=1)).to_have_text("AWS")
    choose_action(page, "Move…")
    expect(dialog(page).get_by_role("option")).to_have_text(["Choose a place", "Ops / Clouds"])
    move_to(page, "Ops / Clouds")
    button(dialog(page), "Move").click()
    expect(page.locator(".crumbs")).to_have_text("Ops / Clouds")

    button(page, "Undo").click()
    expect(page.locator(".crumbs")).to_have_text("Ops")

    choose_action(page, "Delete…")
    button(page, "Delete folder").click()
    expect(place(page, "Prod")).to_have_count(0)
    expect_titles(page, "Root")
    assert stored(cast.admin, "Root").container == ops

    choose_action(page, "Rename…")
    submit_name(page, "Old", "Rename")
    expect(detail(page).get_by_role("heading", level=1)).to_have_text("Old")
    choose_action(page, "Delete…")
    submit_name(page, "Ops", "Delete vault")
    expect(dialog(page)).to_contain_text("That is not this vault’s name.")
    submit_name(page, "Old", "Delete vault")
    expect(page.get_by_text("No entries yet")).to_be_visible()
    assert not Entry.objects.exists()


def test_lists_search_and_pickers_name_folders_without_the_sidebars_links(cast, ops, page):
    name = """R&D "</script><!--" \\ l'été 🔑"""
    folder = cast.owner.vaults.create_folder(ops, name)
    entry = cast.owner.entries.create(cast.owner.vaults.create_folder(folder, "Live"), "Router")
    cast.owner.entries.create(ops, "Elsewhere")
    cast.owner.open_in(page, f"/folders/{folder.id}")
    expect_titles(page, "Router")
    page.locator("#vault-navigation").evaluate("(nav) => nav.replaceChildren()")

    page.get_by_role("searchbox").fill("r&d live")
    expect(page.locator("entry-list [data-name]")).to_have_text("Found in all vaults")
    expect(row(page, "Router").locator("[data-note]")).to_have_text("Live")
    page.get_by_role("searchbox").fill("")
    expect(page.locator("entry-list [data-name]")).to_have_text(name)
    expect_titles(page, "Router")

    row(page, "Router").click()
    expect_open(page, "Router")
    choose_action(page, "Move…")
    expect(page.locator("#vault-navigation a")).to_have_count(0)
    move_to(page, f"Ops / {name}")
    expect(dialog(page)).to_contain_text("Nobody gains or loses access.")
    button(dialog(page), "Move").click()
    expect(page.locator(".crumbs")).to_have_text(f"Ops / {name}")
    assert cast.owner.entries.open(entry.id).container == folder


def test_a_selection_is_tagged_moved_trashed_and_brought_back(cast, ops, page):
    finance = cast.owner.vaults.create("Finance")
    cast.owner.grants.give(ops, cast.manager.target, Rights.VIEW)
    cast.owner.grants.give(finance, cast.member.target, Rights.VIEW)
    for title in "ABCD":
        cast.owner.entries.create(ops, title, tags=["Critical"] if title in "AD" else [], password=title)
    payloads = set(map(bytes, Version.objects.values_list("details", flat=True)))
    cast.owner.open_in(page, f"/vaults/{ops.id}")
    selected = page.get_by_role("group", name="Selected entries")

    row(page, "A").locator(".tick").click()
    row(page, "C").click(modifiers=["Shift"])
    expect(selected).to_contain_text("3 selected")
    button(selected, "Tag").click()
    expect(dialog(page).locator("datalist option")).to_have_attribute("value", "Critical")
    page.keyboard.type("old,")
    button(page, "Save tags").click()
    link(detail(page), "old 3").click()
    expect_titles(page, "A", "B", "C")
    control(page, "Filter by tag").select_option("Critical")
    expect_titles(page, "A", "D")

    page.get_by_role("listbox").press("Control+a")
    button(selected, "Move").click()
    move_to(page, "Finance")
    expect(dialog(page)).to_contain_text("Will gain access: Mia Member.")
    expect(dialog(page)).to_contain_text("Will lose access: Max Manager.")
    expect(dialog(page)).to_contain_text("every earlier version")
    assert_accessible(page)
    cast.owner.grants.give(finance, cast.auditor.target, Rights.VIEW)
    button(dialog(page), "Move").click()
    expect(dialog(page).get_by_role("alert")).to_contain_text("Nothing was moved")
    expect(dialog(page)).to_contain_text(cast.auditor.name)
    button(dialog(page), "Move").click()
    expect(place(page, "Finance").locator(".count")).to_have_text("2")
    assert stored(cast.member, "A").tags == ["Critical", "old"]
    assert set(map(bytes, Version.objects.values_list("details", flat=True))) == payloads

    place(page, "Finance").click()
    expect_titles(page, "A", "D")
    page.get_by_role("listbox").press("Control+a")
    button(selected, "Move to trash").click()
    expect(page.get_by_text("No entries yet")).to_be_visible()
    button(page.locator(".toast", has_text="trash"), "Undo").click()
    expect_titles(page, "A", "D")


def test_the_trash_says_who_deleted_what_and_restores_or_deletes_it(cast, ops, page):
    entries = [cast.owner.entries.create(ops, title) for title in ["Back", "Gone", "Last"]]
    cast.admin.entries.trash(entries[1].id, entries[2].id)
    cast.owner.open_in(page, f"/entries/{entries[0].id}")
    choose_action(page, "Move to trash")
    expect(place(page, "All entries").locator(".count")).to_have_text("0")
    link(detail(page), "Trash").click()
    trashed = page.get_by_role("list", name="Trashed entries").get_by_role("listitem")
    expect(trashed.filter(has_text="Gone")).to_contain_text("Deleted by Ada Admin just now")
    assert_accessible(page)

    button(trashed.filter(has_text="Back"), "Restore").click()
    expect_titles(page, "Back")
    button(trashed.filter(has_text="Gone"), "Delete for good").click()
    button(dialog(page), "Delete for good").click()
    expect(trashed).to_have_count(1)
    button(page, "Empty trash").click()
    expect(dialog(page)).to_contain_text("1 entry will be lost")
    button(dialog(page), "Empty trash").click()
    expect(page.get_by_text("The trash is empty", exact=True)).to_be_visible()
    assert [entry.id for entry in Entry.objects.all()] == [entries[0].id]
    assert page.url.endswith(f"/vaults/{ops.id}/trash")


def test_the_keyboard_searches_opens_and_copies_without_sending_the_words(cast, ops, page):
    folder = cast.owner.vaults.create_folder(ops, "Zürich")
    cast.owner.entries.create(folder, "Bank", username="treasurer", password="gold")
    cast.owner.entries.create(ops, "Café", urls=["https://espresso.example"], tags=["food"], password="bean")
    cast.owner.entries.create_many(
        [Draft(ops, {"title": f"Server {n}", "password": f"s{n}"}) for n in range(300)]
    )
    sent = []
    page.on("request", lambda request: sent.append(f"{request.url} {request.post_data}"))
    cast.owner.open_in(page, f"/vaults/{cast.owner.personal_vault.id}")
    expect(page.get_by_text("No entries yet")).to_be_visible()

    for query, title in [("CAFE", "Café"), ("espresso", "Café"), ("food", "Café"), ("zurich treas", "Bank")]:
        page.keyboard.press("Control+k")
        page.keyboard.type(query)
        expect_titles(page, title)
    page.keyboard.press("Enter")
    expect_open(page, "Bank")
    page.keyboard.press("c")
    assert copied(page, "Password") == "gold"
    page.keyboard.press("u")
    assert copied(page, "Username") == "treasurer"
    page.keyboard.press("f")
    expect(button(detail(page), "Favorite")).to_have_attribute("aria-pressed", "true")

    page.keyboard.press("/")
    page.keyboard.type("server")
    for key in ["ArrowDown", "End", "ArrowUp", "c"]:
        page.keyboard.press(key)
    assert copied(page, "Password") == "s298"
    expect(row(page, "Server 298")).to_be_in_viewport()
    assert page.locator(".entry-row").count() < 40
    assert not [request for request in sent if "espresso" in request or "treas" in request]

    page.keyboard.press("Control+k")
    page.keyboard.type("server 2")
    expect(row(page, "Server 2")).to_be_in_viewport()
    page.get_by_role("listbox").hover()
    page.mouse.wheel(0, 100_000)
    expect(row(page, "Server 192")).to_be_in_viewport()
    page.get_by_role("listbox").focus()

    page.keyboard.press("?")
    expect(dialog(page)).to_contain_text("Copy the password")
    page.keyboard.press("Escape")
    place(page, "Favorites").click()
    expect_titles(page, "Bank")
    assert cast.admin.api.get("/entries")["favorites"] == []


def test_on_a_phone_a_guest_sees_only_what_is_shared_one_pane_at_a_time(cast, ops, live_server, new_page):
    staging = cast.owner.vaults.create_folder(cast.owner.vaults.create_folder(ops, "Unseen"), "Staging")
    cast.owner.entries.create(staging, "In the folder")
    cast.owner.entries.create(ops, "Sibling")
    cast.owner.grants.give(staging, cast.member.target, Rights.VIEW)
    cast.owner.grants.give(cast.owner.entries.create(ops, "By itself"), cast.member.target, Rights.EDIT)
    page = cast.member.open_in(
        new_page(viewport={"width": 390, "height": 800}, color_scheme="dark"), "/shared"
    )
    expect_titles(page, "By itself", "In the folder")
    expect(detail(page)).to_be_hidden()

    row(page, "In the folder").click()
    expect_open(page, "In the folder")
    expect(page.get_by_role("listbox")).to_be_hidden()
    expect(detail(page)).to_contain_text("Your access: Can view, granted on Staging")
    expect(link(page, "Edit")).to_have_count(0)
    assert "Unseen" not in page.content()
    assert_accessible(page)

    link(page, "Entries").click()
    row(page, "By itself").click()
    edit(page, {"Title": "Edited"})
    save(page, "Edited")
    assert stored(cast.owner, "Edited").author == "Mia Member"


def test_a_guest_is_warned_without_names_and_cannot_move_to_gain_rights(cast, ops, page, refused):
    owner, member = cast.owner, cast.member
    staging, live, own = (owner.vaults.create_folder(ops, name) for name in ("Staging", "Live", "Own"))
    entry = owner.entries.create(staging, "Router")
    for folder, rights in ((staging, Rights.EDIT), (live, Rights.EDIT), (own, Rights.MANAGE)):
        owner.grants.give(folder, member.target, rights)
    owner.grants.give(live, cast.auditor.target)
    member.open_in(page, f"/entries/{entry.id}")
    expect_open(page, "Router")
    choose_action(page, "Move…")

    with refused(page, 403):
        move_to(page, "Own")
    expect(dialog(page)).to_contain_text("That needs Can manage where it is now.")
    screenshot(page, "move-refused")
    move_to(page, "Live")
    expect(dialog(page)).to_contain_text("This may change who has access.")
    for absent in ("Nobody gains", cast.auditor.name, "Can manage"):
        expect(dialog(page)).not_to_contain_text(absent)
    assert_accessible(page)
    screenshot(page, "move-hidden")
    button(dialog(page), "Move").click()
    expect(page.locator(".crumbs")).to_have_text("Live")
    assert stored(cast.auditor, "Router").container == live
