from playwright.sync_api import expect

from argon_client.flows.links import open_link
from tests.browser.lost_answers.changes import Change, choose, confirm, each_of, fill, play, press
from vaults.models import Copy, Entry, Link, LinkPolicy

LINK_PASSWORD = "told on the phone"


def an_entry(scene):
    owner = scene["owner"]
    return owner.entries.create(owner.vaults.create("Ops"), "Router", username="root-of-router", password="x")


def a_copy(scene):
    scene["owner"].copies.send(an_entry(scene), scene["member"].target)


def a_copy_and_two_folders(scene):
    a_copy(scene)
    member = scene["member"]
    scene["first"] = member.vaults.create_folder(member.personal_vault, "First").id
    member.vaults.create_folder(member.personal_vault, "Second")


def a_link(scene, password=""):
    address = scene["owner"].links.create(an_entry(scene), password=password).address
    scene["secret"] = address.partition("#")[2]


def behind_shown_link(scene):
    address = scene.page.get_by_label("Link", exact=True).input_value()
    return open_link(scene.cast.site.api(), address).content["details"]


def accepting(route, event):
    return Change(
        route=route,
        by="member",
        given=a_copy_and_two_folders,
        at="/sharing",
        prepare=[choose("Accept into", "Personal / First")],
        send=[press("Accept")],
        alter=[choose("Accept into", "Personal / Second")],
        shows="Accepted into Personal / First.",
        event=event,
        holds=lambda scene: (
            Entry.objects.get(vault=scene["member"].personal_vault.id).folder_id == scene["first"]
        ),
    )


def a_long_link(scene):
    owner = scene["owner"]
    entry = owner.entries.create(
        owner.personal_vault, "Long", username="long-one", notes="A long text. " * 20_000
    )
    scene["secret"] = owner.links.create(entry).address.partition("#")[2]


def only_the_first_text_was_sent(scene):
    expect(scene.page.get_by_label("Text", exact=True)).to_have_value("Corrected")
    member = scene["member"]
    entry = member.copies.accept(Copy.objects.get().id, member.personal_vault)
    return member.entries.open(entry).details["notes"] == "First"


CHANGES = [
    Change(
        route="POST /v1/copies",
        at="/sharing/sent/new",
        prepare=[
            fill("Text", "First"),
            lambda scene: scene.page.get_by_label("To", exact=True).select_option(str(scene["member"].id)),
        ],
        send=[press("Send")],
        alter=[fill("Text", "Corrected")],
        warns="without your later changes",
        shows="Mia Member was sent the copy as it was at first",
        event="copy_sent",
        holds=only_the_first_text_was_sent,
    ),
    Change(
        route="POST /v1/links/open",
        by=None,
        given=a_long_link,
        at="/link#{secret}",
        send=[press("Open")],
        shows="long-one",
        event="link_opened",
    ),
    accepting("POST /v1/copies/{copy}/open", "copy_opened"),
    accepting("POST /v1/copies/{copy}/accept", "copy_accepted"),
    Change(
        route="POST /v1/copies/{copy}/decline",
        by="member",
        given=a_copy,
        at="/sharing",
        send=[press("Decline"), confirm("Decline")],
        shows="Copy declined.",
        event="copy_declined",
        holds=lambda scene: Copy.objects.get().ending == "declined",
    ),
    Change(
        route="DELETE /v1/copies/{copy}",
        given=a_copy,
        at="/sharing/sent",
        send=[press("Revoke"), confirm("Revoke")],
        shows="Revoked.",
        event="copy_revoked",
        holds=lambda scene: Copy.objects.get().ending == "revoked",
    ),
    Change(
        route="POST /v1/links",
        at="/sharing/links/new",
        prepare=[fill("Text", "First")],
        send=[press("Create link")],
        alter=[fill("Text", "Second")],
        shows="Opening it yourself counts as an opening.",
        event="link_created",
        holds=lambda scene: behind_shown_link(scene)["notes"] == "First",
    ),
    Change(
        route="DELETE /v1/links/{link}",
        given=a_link,
        at="/sharing/links",
        send=[press("Revoke"), confirm("Revoke")],
        shows="Revoked.",
        event="link_revoked",
        holds=lambda scene: Link.objects.get().ending == "revoked",
    ),
    Change(
        route="POST /v1/links/open",
        by=None,
        given=lambda scene: a_link(scene, LINK_PASSWORD),
        at="/link#{secret}",
        prepare=[fill("Password", LINK_PASSWORD)],
        send=[press("Open")],
        alter=[fill("Password", "perhaps it was another one")],
        shows="root-of-router",
        event="link_opened",
        holds=lambda scene: Link.objects.values_list("openings", "wrong_passwords").get() == (1, 0),
    ),
    Change(
        route="POST /settings/links",
        at="/settings/links",
        prepare=[fill("Longest lifetime, in days", "11")],
        send=[press("Save policy"), confirm("Save policy")],
        alter=[fill("Longest lifetime, in days", "12")],
        shows="Policy saved.",
        event="link_policy_changed",
        holds=lambda scene: LinkPolicy.of(scene.cast.team).longest_days == 11,
    ),
]


@each_of(CHANGES)
def test_a_lost_answer_leaves_one_effect_and_a_true_screen(scene, change):
    play(scene, change)
