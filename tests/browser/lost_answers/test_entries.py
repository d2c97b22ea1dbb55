"""Entries, their files, the trash and an import."""

from playwright.sync_api import expect

from argon_site.models import Receipt
from tests.browser.lost_answers.changes import Change, choose, confirm, each_of, fill, play, press
from tests.browser.lost_answers.stock import aws, azure, having, ops, router, titles_for
from tests.browser.vaults.steps import button, control, detail, row, stored
from vaults.models import Entry, Favorite, File

EXPORT = b"name,url,username,password\nBank,https://bank.test,me,one\nShop,https://shop.test,me,two\n"


def in_the_trash(scene):
    scene["owner"].entries.trash(scene["router"].id)


def starred(scene):
    scene["owner"].api.put(f"/entries/{scene['router'].id}/favorite", {"favorite": True})


def second_version(scene):
    scene["owner"].entries.save(scene["router"], password="mistake")


def until_editable(scene):
    expect(scene.page.locator("entry-editor form")).not_to_have_attribute("inert", "")


def until_listed(scene):
    """The actions on an entry take its title and its place from the list."""
    expect(row(scene.page, "Router")).to_be_visible()


def pick_file(label, name, content):
    file = {"name": name, "mimeType": "text/plain", "buffer": content}
    return lambda scene: control(scene.page, label).set_input_files(file)


def insist_on(name):
    """Presses a button that says it is disabled while its change runs."""

    def step(scene):
        button(detail(scene.page), name).click(force=scene.is_second_try)

    return step


def hold_the_upload(scene):
    with scene.page.expect_request("**/v1/files"):
        scene.page.route("**/v1/files", lambda route: scene.update(upload=route), times=1)
        button(scene.page, "Save").click()


def cancel_the_upload(scene):
    """The editor closes, so this cannot be tried again."""
    if not scene.is_second_try:
        scene.do([press("Cancel"), confirm("Discard")])
        scene["upload"].continue_()


def passwords_so_far(scene):
    versions = scene["owner"].entries.history(Entry.objects.get().id)
    return [version.details["password"] for version in sorted(versions, key=lambda version: version.number)]


def one_file_has_the_later_title(scene):
    assert (Entry.objects.count(), File.objects.count()) == (1, 1)
    return scene["owner"].entries.download(stored(scene["owner"], "Second")) == b"key"


START_A_FILE = [until_editable, fill("Title", "First"), pick_file("File", "id.pem", b"key")]

# The editor warns of nothing. A second Save stores what was altered, once the first has ended.
CHANGES = [
    Change(
        route="POST /v1/entries",
        at="/entries/new/login",
        prepare=[until_editable, fill("Title", "Bank"), fill("Password", "first")],
        send=[press("Save")],
        alter=[fill("Password", "second")],
        warns=None,
        shows="Saved. “Bank” is stored in Personal.",
        event="item_created",
        holds=lambda scene: passwords_so_far(scene) == ["first", "second"],
    ),
    Change(
        route="PUT /v1/entries/{entry}",
        given=having(ops, router),
        at="/entries/{router.id}/edit",
        prepare=[until_editable, fill("Password", "first")],
        send=[press("Save")],
        alter=[fill("Password", "second")],
        warns=None,
        shows="Saved. “Router” is stored in Ops.",
        holds=lambda scene: passwords_so_far(scene) == ["hunter2", "first", "second"],
    ),
    Change(
        route="PUT /v1/entries/{entry}",
        given=having(ops, router, second_version),
        at="/entries/{router.id}/history/1",
        send=[press("Restore this version")],
        shows="is restored, as a new version.",
        event="item_version_restored",
        holds=lambda scene: passwords_so_far(scene) == ["hunter2", "mistake", "hunter2"],
    ),
    *(
        Change(
            route=route,
            at="/entries/new/file",
            prepare=START_A_FILE,
            send=[press("Save")],
            alter=[fill("Title", "Second")],
            warns=None,
            shows="Saved. “Second” is stored in Personal.",
            event="item_created",
            holds=one_file_has_the_later_title,
        )
        for route in ("POST /v1/files", "PUT /v1/files/{file}/chunks/0")
    ),
    Change(
        route="DELETE /v1/files/{file}",
        at="/entries/new/file",
        prepare=[*START_A_FILE, hold_the_upload],
        send=[cancel_the_upload],
        shows="Welcome to Argon",
        holds=lambda scene: not File.objects.exists() and not Entry.objects.exists(),
    ),
    Change(
        route="PUT /v1/entries/{entry}/favorite",
        given=having(ops, router, starred),
        at="/favorites",
        prepare=[lambda scene: row(scene.page, "Router").click()],
        send=[lambda scene: button(detail(scene.page), "Favorite").click()],
        shows="No favorites yet",
        # A second request would do the same, so only its receipt could give it away.
        holds=lambda scene: not Favorite.objects.exists() and Receipt.objects.count() == 1,
    ),
    Change(
        route="POST /v1/entries/tags",
        given=having(ops, router),
        at="/entries/{router.id}",
        prepare=[until_listed, press("More actions"), press("Tag…"), fill("Tags", "first-tag")],
        send=[press("Save tags")],
        alter=[fill("Tags", "second-tag")],
        shows="first-tag",
        event="item_tagged",
        holds=lambda scene: Entry.objects.get().tags == ["first-tag"],
    ),
    Change(
        route="POST /v1/entries/move",
        given=having(ops, aws, azure, router),
        at="/entries/{router.id}",
        prepare=[until_listed, press("More actions"), press("Move…"), choose("Move to", "Ops / AWS")],
        send=[press("Move")],
        alter=[choose("Move to", "Ops / Azure")],
        shows="“Router” moved to Ops / AWS.",
        event="item_moved",
        holds=lambda scene: Entry.objects.get().folder.name == "AWS",
    ),
    Change(
        route="POST /v1/entries/trash",
        given=having(ops, router),
        at="/entries/{router.id}",
        prepare=[until_listed],
        send=[press("More actions"), press("Move to trash")],
        shows="“Router” moved to the trash.",
        event="item_trashed",
        holds=lambda scene: scene.page.get_by_text("moved to the trash").count() == 1,
    ),
    Change(
        route="POST /v1/entries/restore",
        given=having(ops, router, in_the_trash),
        at="/vaults/{ops.id}/trash",
        send=[insist_on("Restore")],
        shows="1 entry restored.",
        event="item_restored",
    ),
    Change(
        route="POST /v1/entries/purge",
        given=having(ops, router, in_the_trash),
        at="/vaults/{ops.id}/trash",
        send=[insist_on("Empty trash"), confirm("Empty trash")],
        shows="1 entry deleted for good.",
        event="item_deleted",
    ),
    # An import disables its controls while it runs, so nothing can be altered.
    Change(
        route="POST /v1/entries",
        at="/import",
        prepare=[pick_file("File to import", "passwords.csv", EXPORT)],
        send=[press("Import 2 entries")],
        shows="Imported 2 entries",
        event="items_imported",
        holds=lambda scene: titles_for(scene["owner"]) == ["Bank", "Shop"],
    ),
]


@each_of(CHANGES)
def test_a_lost_answer_leaves_one_effect_and_a_true_screen(scene, change):
    play(scene, change)
