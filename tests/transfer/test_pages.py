"""Import, export and health in Chromium."""

import json
from datetime import date, timedelta
from pathlib import Path

from django.utils import timezone
from playwright.sync_api import expect

from argon_client.archive import read_archive
from argon_client.format.contents import EntryType
from argon_client.resources import Rights
from tests.audit.logs import read as read_log
from tests.cast import PASSWORD, refusal
from tests.fixtures.browser import assert_accessible, screenshot
from tests.transfer.driver import LOGIN
from tests.transfer.hostile import CONTENT, FILE_PASSWORD, MEMBERS
from vaults.models import Entry

SAMPLES = Path(__file__).with_name("samples")
STRONG = "x7#Lq9!vTz2@Wm5$"


def choose(page, text, encoding="utf-8"):
    file = {"name": "export.csv", "mimeType": "text/csv", "buffer": text.encode(encoding)}
    page.get_by_label("Export file").set_input_files(file)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def rows(page, section):
    return page.get_by_role("region", name=section).locator("tbody tr")


def stored(person):
    return {
        each.overview["title"]: each
        for each in person.entries.open_many([row.id for row in person.entries.all()])
    }


def folder_paths(person):
    return sorted("/".join(folder["path"]) for folder in person.api.get("/vaults")["folders"])


def export(page, format, password=None):
    page.wait_for_selector("transfer-page:not([inert]) export-form")
    page.get_by_label(format).check()
    with page.expect_download() as download:
        if password:
            page.get_by_label("Password for the file").fill(password)
            page.get_by_label("The same again").fill(password)
        press(page, "Export")
        if not password:
            press(page, "Export unencrypted")
    return download.value.path()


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

    expect(rows(page, "Not imported")).to_have_text(["Line 3SecondLeft out Not this one."])
    assert {title: each.tags for title, each in stored(cast.member).items()} == {
        "First": [],
        "Third": ["t" * 100],
    }
    page.get_by_role("link", name="Show the entries").click()
    expect(page.get_by_role("option", name="Third")).to_be_visible()


def test_a_removed_member_still_exports_their_personal_vault(cast, page, read):
    cast.member.entries.create(cast.member.personal_vault, "Mine", password="p")
    cast.owner.members.remove(cast.member.target)

    cast.member.signed_in_again().open_in(page, "/export")

    assert read(export(page, "Bitwarden JSON").read_bytes()).one["password"] == "p"


def test_a_keepass_database_is_unlocked_and_brings_its_history_and_attachment(cast, page):
    cast.member.open_in(page, "/import")
    page.get_by_label("Export file").set_input_files(SAMPLES / "version4.kdbx")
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


def test_an_archive_carries_every_type_exactly_to_another_team(cast, new_page, live_server):
    owner = cast.owner
    vault = owner.vaults.create("Ops")
    folder = owner.vaults.create_folder(owner.vaults.create_folder(vault, "A/B"), "C")
    owner.vaults.create_folder(vault, "Empty")
    made = {
        type: owner.entries.create(folder, type=EntryType(type), tags=["t"], **members)
        for type, members in MEMBERS.items()
    }
    owner.entries.save(made[LOGIN], password="newer", from_a_later_version="kept")
    owner.api.put(f"/entries/{made[LOGIN].id}/favorite", {"favorite": True})
    file = owner.entries.save(owner.entries.create_file(vault, "a.bin", CONTENT), title="Renamed")
    owner.entries.save(file, **owner.entries.upload("b.txt", b"", "text/plain"))
    # Together these versions are more than one request holds.
    long = owner.entries.create(vault, "Long", type=EntryType.NOTE, notes="a" * 3_000_000)
    owner.entries.save(long, notes="b" * 3_000_000)
    owner.entries.trash(owner.entries.create(vault, "Trashed").id)

    page = owner.open_in(new_page(), f"/export?vault={vault.id}")
    page.get_by_label("Password for the file").click()
    page.keyboard.type("password1")
    press(page, "Export")
    expect(page.get_by_role("alert")).to_contain_text("Choose a stronger password")
    first = export(page, "Argon archive", FILE_PASSWORD)
    expect(page.get_by_text("Exported 7 entries")).to_be_visible()
    assert_accessible(page)
    screenshot(page, "export")
    page.close()

    page = cast.outsider.open_in(new_page(), "/import")
    page.get_by_label("Export file").set_input_files(first)
    page.get_by_label("The file's password").fill(FILE_PASSWORD)
    press(page, "Open the file")
    press(page, "Import 7 entries")
    expect(page.get_by_text("Imported 7 entries.")).to_be_visible()
    page.get_by_role("link", name="Export", exact=True).click()
    second = export(page, "Argon archive", FILE_PASSWORD)

    def comparable(path):
        archive = read_archive(path, FILE_PASSWORD)
        (vault,) = archive.document["vaults"]
        for file in archive.files():
            file["offset"] = archive.content(file).hex()
        for entry in vault["entries"]:
            del entry["secret_changed_at"]
            for version in entry["versions"]:
                del version["author"], version["saved_at"]
        return sorted(vault["folders"]), sorted(
            json.dumps(entry, sort_keys=True) for entry in vault["entries"]
        )

    assert comparable(second) == comparable(first)
    assert comparable(first)[0] == [["A/B"], ["A/B", "C"], ["Empty"]]
    arrived = stored(cast.outsider)
    for members in MEMBERS.values():
        oldest = cast.outsider.entries.open(arrived[members["title"]].id, 1)
        assert oldest.overview | oldest.details == members
    assert arrived[MEMBERS[LOGIN]["title"]].details["from_a_later_version"] == "kept"
    assert cast.outsider.entries.download(cast.outsider.entries.open(arrived["Renamed"].id, 2)) == CONTENT


def test_exporting_from_a_team_vault_needs_manage_and_is_audited(cast, page, read):
    owner, mia = cast.owner, cast.member
    vault = owner.vaults.create("Ops")
    folder = owner.vaults.create_folder(vault, "Hers")
    withheld = owner.entries.create(vault, "Withheld", password="w")
    managed = owner.entries.create(folder, "Managed", password=" m ")
    owner.grants.give(vault, mia.target, Rights.EDIT)
    owner.grants.give(folder, mia.target, Rights.MANAGE)
    mia.entries.create(mia.personal_vault, "Own", password="o")
    mia.open_in(page, "/export")

    page.get_by_label("CSV").check()
    press(page, "Export")
    press(page, "Cancel")
    assert read_log(cast.team, "items_exported") == []
    plain = export(page, "CSV")
    expect(page.get_by_text("1 entry is left out, as you cannot manage it.")).to_be_visible()

    (event,) = read_log(cast.team, "items_exported")
    assert (event["actor_id"], event["target_id"]) == (str(mia.id), str(managed.id))
    for found in (
        read(plain.read_bytes()),
        read(export(page, "KeePass", STRONG).read_bytes(), password=STRONG),
    ):
        assert {each["title"]: each["password"] for each in found.values} == {"Managed": " m ", "Own": "o"}
    with refusal(403):
        mia.entries.open_many([withheld.id], purpose="export")


def test_health_finds_weak_reused_old_and_expiring_and_links_to_them(cast, page):
    mia = cast.member
    today = date.today()  # noqa: DTZ011 - the browser shares this clock
    passwords = {
        "Weak": "password1",
        "One": STRONG,
        "Two": STRONG,
        "Fine": STRONG[::-1],
        "Old": STRONG.swapcase(),
    }
    made = {
        title: mia.entries.create(mia.personal_vault, title, password=each)
        for title, each in passwords.items()
    }
    for title, expiry in {
        "Soon": f"{today:%m/%y}",
        "Gone": "2020-01",
        "Later": f"01/{today.year + 2}",
    }.items():
        mia.entries.create(mia.personal_vault, title, type=EntryType.CARD, expiry=expiry)
    mia.entries.trash(mia.entries.create(mia.personal_vault, "Trashed", password="password1").id)
    Entry.objects.filter(id=made["Old"].id).update(secret_changed_at=timezone.now() - timedelta(days=366))
    mia.open_in(page, "/import")
    choose(
        page,
        f"url,username,password,httpRealm,timePasswordChanged\nhttps://older.example,u,{STRONG}x,,1500000000000",
    )
    press(page, "Import 1 entry")
    expect(page.get_by_text("Imported 1 entry.")).to_be_visible()

    page.get_by_role("link", name="Password health").click()
    press(page, "Check now")

    expect(page.get_by_text("Checked 6 passwords and 3 cards")).to_contain_text("7 entries need attention")
    expect(rows(page, "Weak passwords").get_by_role("link")).to_have_text(["Weak"])
    assert sorted(rows(page, "Reused passwords").get_by_role("link").all_inner_texts()) == ["One", "Two"]
    expect(rows(page, "Old passwords").get_by_role("link")).to_have_text(["older.example", "Old"])
    expect(rows(page, "Expiring cards")).to_contain_text(["Expired January 2020", f"Expires {today:%B %Y}"])
    assert "password1" not in page.content()
    assert_accessible(page)
    screenshot(page, "health")
    page.get_by_role("link", name="Weak", exact=True).click()
    expect(page.get_by_role("heading", name="Weak", exact=True)).to_be_visible()
    page.go_back()
    expect(rows(page, "Weak passwords")).to_have_count(1)


def test_only_places_that_take_entries_are_offered(cast):
    viewed = cast.owner.vaults.create("Viewed")
    edited = cast.owner.vaults.create_folder(viewed, "Edited")
    hidden = cast.owner.vaults.create("Hidden")
    cast.owner.grants.give(viewed, cast.member.target, Rights.VIEW)
    cast.owner.grants.give(edited, cast.member.target, Rights.EDIT)

    response = cast.member.pages.get(f"/import?vault={hidden.id}")

    assert [place.id for _, place in response.context["places"]] == [cast.member.personal_vault.id, edited.id]
    assert "Hidden" not in response.text
