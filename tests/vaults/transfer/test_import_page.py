from pathlib import Path

from playwright.sync_api import expect

from argon_client.resources import Rights
from tests.cast import PASSWORD
from tests.fixtures.browser import assert_accessible, screenshot
from tests.vaults.transfer.steps import choose, folder_paths, press, rows, stored

SAMPLES = Path(__file__).with_name("samples")


def test_an_import_asks_previews_skips_duplicates_and_can_be_undone(cast, page):
    mia = cast.member
    target = mia.vaults.create_folder(mia.personal_vault, "Old")
    mia.entries.create(target, "Known", username="u", password="same")
    mia.open_in(page, f"/import?folder={target.folder}")
    sent = []
    page.on("request", lambda request: sent.append(request.post_data or ""))

    choose(
        page,
        "url,username,password,totp,extra,name,grouping,fav\n"
        "https://a.example,u,hasło&amp;1,nonsense!,,<b>Bank</b>,Work\\Money,1\n"
        "http://,u,same,,,Known,,0\n"
        f"http://sn,,,,{'x' * 6_000_000},Huge,,0\n"
        "http://sn,,,,text,Note,Work,0\n"
        "http://sn,,,,text,Note,Work,0\n",
        "cp1250",
    )
    page.get_by_label("Central European").check()
    page.get_by_label("Turn it back into & < > hasło&1").check()

    expect(page.get_by_role("heading", name="LastPass CSV")).to_be_visible()
    expect(rows(page, "Problems")).to_contain_text(
        ["Line 4HugeLeft out", "Line 2<b>Bank</b>Its one-time code"]
    )
    expect(rows(page, "Duplicates")).to_contain_text(["Already in the vault", "Twice in the file"])
    assert_accessible(page)
    screenshot(page, "import-preview")
    press(page, "Import 2 entries")
    expect(page.get_by_text("Imported 2 entries.")).to_be_visible()
    bank = stored(mia)["<b>Bank</b>"]
    assert bank.details["password"] == "hasło&1"
    assert mia.api.get("/entries")["favorites"] == [str(bank.id)]
    assert folder_paths(mia) == ["Old", "Old/Work", "Old/Work/Money"]
    assert not any("hasło" in body or "Bank" in body for body in sent)
    expect(page.get_by_role("link", name="All entries")).to_contain_text("3")

    mia.entries.create(stored(mia)["Note"].container, "Added since")
    page.reload()
    press(page, "Undo the import")
    expect(page.get_by_text("2 entries moved to the trash")).to_be_visible()
    assert (sorted(stored(mia)), folder_paths(mia)) == (["Added since", "Known"], ["Old", "Old/Work"])


def test_an_interrupted_import_is_finished_without_doubles(cast, page, refused):
    cast.member.open_in(page, "/import")
    text = "Was;Geheim\n" + "".join(f"Site {number};{number:04}\n" for number in range(620))

    def map_columns():
        choose(page, text)
        page.get_by_label("Import “Was” as").select_option("Title")
        page.get_by_label("Import “Geheim” as").select_option("Password")

    def fail_the_small_batch(route):
        if route.request.method == "POST" and len(route.request.post_data_json["entries"]) < 500:
            route.fulfill(status=409, json={"code": "conflict", "message": "Interrupted."})
        else:
            route.fallback()

    map_columns()
    screenshot(page, "import-columns")
    page.route("**/v1/entries", fail_the_small_batch)
    with refused(page, 409):
        press(page, "Import 620 entries")
    expect(page.get_by_text("The import stopped after 500 entries.")).to_be_visible()
    screenshot(page, "import-interrupted")
    page.unroute("**/v1/entries")
    page.reload()
    map_columns()
    press(page, "Import 120 entries")

    expect(page.get_by_text("Imported 620 entries.")).to_be_visible()
    assert sorted(row.overview["title"] for row in cast.member.entries.all()) == sorted(
        f"Site {n}" for n in range(620)
    )


def test_a_lock_drops_the_preview_and_a_refused_row_stops_no_other(cast, page, refused):
    def refuse_the_tagged(route):
        if '"refused"' in (route.request.post_data or ""):
            route.fulfill(status=422, json={"code": "invalid", "message": "Not this one."})
        else:
            route.fallback()

    cast.member.open_in(page, "/import")
    choose(page, f"title,password,tags\nFirst,p,\nSecond,p,refused\nThird,p,{'t' * 101}\n")
    expect(rows(page, "New entries")).to_have_count(3)
    page.evaluate("new BroadcastChannel('argon.session').postMessage({is: 'locked'})")
    expect(page.get_by_text("Second")).to_have_count(0)
    page.get_by_label("Master password").fill(PASSWORD)
    page.keyboard.press("Enter")
    expect(rows(page, "Problems")).to_contain_text(["Its tags had to be shortened"])

    page.route("**/v1/entries", refuse_the_tagged)
    with refused(page, 422):
        press(page, "Import 3 entries")

    expect(page.get_by_text("Imported 2 entries. Keep the export file")).to_be_visible()
    expect(rows(page, "Not imported")).to_have_text(["Line 3SecondLeft out Not this one."])
    assert {title: each.tags for title, each in stored(cast.member).items()} == {
        "First": [],
        "Third": ["t" * 100],
    }
    page.get_by_role("link", name="Show the entries").click()
    expect(page.get_by_role("option", name="Third")).to_be_visible()


def test_a_keepass_database_is_unlocked_and_brings_its_history_and_attachment(cast, page):
    cast.member.open_in(page, "/import")
    page.get_by_label("File to import").set_input_files(SAMPLES / "version4.kdbx")
    page.get_by_label("The file's password").fill("wrong")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("password or key file is wrong")
    page.get_by_label("The file's password").fill("sample")
    press(page, "Open the file")
    expect(page.get_by_text("1 trashed item, left out")).to_be_visible()
    press(page, "Import 2 entries")

    expect(page.get_by_text("Imported 2 entries.")).to_be_visible()
    entries = stored(cast.member)
    assert cast.member.entries.open(entries["Café"].id, 1).details["password"] == "first"
    assert cast.member.entries.download(entries["Café: a.txt"]) == b"A"


def test_only_places_that_take_entries_are_offered(cast):
    viewed = cast.owner.vaults.create("Viewed")
    edited = cast.owner.vaults.create_folder(viewed, "Edited")
    hidden = cast.owner.vaults.create("Hidden")
    cast.owner.grants.give(viewed, cast.member.target, Rights.VIEW)
    cast.owner.grants.give(edited, cast.member.target, Rights.EDIT)

    response = cast.member.pages.get(f"/import?vault={hidden.id}")

    assert [place.id for _, place in response.context["places"]] == [cast.member.personal_vault.id, edited.id]
    assert "Hidden" not in response.text
