"""Copies and links, from one browser profile to another."""

from playwright.sync_api import expect

from argon_client.flows.links import open_link
from tests.audit.logs import read
from tests.browser.teams.steps import rows_under, toast
from tests.browser.teams.test_resets import reset
from tests.browser.vaults.steps import button, control, detail, dialog, expect_open, link, place
from tests.fixtures.browser import assert_accessible
from vaults.models import Copy, Link

CONTENT = bytes(range(256)) * 5000
UPLOAD = {"name": "tls.pem", "mimeType": "text/plain", "buffer": CONTENT}


def share_by(page, way):
    button(detail(page), "More actions").click()
    link(page, way).click()


def downloaded(page):
    with page.expect_download() as download:
        button(page, "Download File").click()
    return download.value.suggested_filename, download.value.path().read_bytes()


def create_link(page):
    button(page, "Create link").click()
    expect(control(page, "Link")).to_be_visible()
    return control(page, "Link").input_value()


def test_copies_are_sent_accepted_declined_and_revoked(cast, ops, entry, page, new_page):
    owner, member = cast.owner, cast.member
    folder = member.vaults.create_folder(member.personal_vault, "Work")
    owner.open_in(page, f"/entries/{entry.id}")
    share_by(page, "Send a copy…")
    control(page, "To").select_option(str(member.id))
    control(page, "Message").fill("For <b>tonight</b>")
    assert_accessible(page)
    button(page, "Send").click()
    toast(page, "Sent to Mia Member.")
    link(page, "Send a text or file").click()
    page.get_by_label("File").set_input_files(UPLOAD)
    control(page, "To").select_option(str(member.id))
    button(page, "Send").click()
    toast(page, "Sent to Mia Member.")
    for title in ("Unwanted", "Mistake"):
        owner.copies.send(owner.entries.create(ops, title), member.target)
    page.reload()
    button(page.get_by_role("listitem").filter(has_text="Mistake"), "Revoke").click()
    button(dialog(page), "Revoke").click()
    toast(page, "Revoked.")

    theirs = member.open_in(new_page())
    inbox = place(theirs, "Copies and links")
    expect(inbox).to_contain_text("3 new")
    inbox.click()
    card = theirs.get_by_role("article").filter(has_text="Database")
    expect(card).to_contain_text("Olive Owner (owner@example.com) · signature verifiedFor <b>tonight</b>")
    assert_accessible(theirs)
    assert read(cast.team, "copy_opened") == []
    assert member.copies.open(Copy.objects.earliest("created_at").id)[1] == entry.details
    control(card, "Accept into").select_option(str(folder.id))
    button(card, "Accept").dblclick()
    expect_open(theirs, "Database")
    expect(inbox).to_contain_text("2 new")
    inbox.click()
    button(theirs.get_by_role("article").filter(has_text="Unwanted"), "Decline").click()
    button(dialog(theirs), "Decline").click()
    toast(theirs, "Copy declined.")
    button(theirs, "Accept").click()
    expect_open(theirs, "tls.pem")
    assert downloaded(theirs) == ("tls.pem", CONTENT)

    (mine,) = member.entries.all(within=[folder])
    assert member.entries.open(mine.id).details == entry.details
    page.reload()
    expect(page.get_by_role("list", name="Sent copies").locator(".badge")).to_have_text(
        ["Revoked", "Declined", "Accepted", "Accepted"]
    )
    assert_accessible(page)

    owner.copies.send(entry, member.target)
    member.links.create(member.entries.open(mine.id))
    reset(owner, page, member)
    assert Copy.objects.filter(ending="recipient_reset", payload=None).count() == 1
    assert not Link.objects.exists()


def test_a_one_time_link_with_a_password_shows_the_chosen_fields_to_someone_with_no_account(
    cast, entry, page, new_page, refused
):
    cast.owner.open_in(page, f"/entries/{entry.id}")
    share_by(page, "Share by link…")
    control(page, "Username").uncheck()
    control(page, "Port").check()
    control(page, "Password for the link").fill("open sesame")
    assert_accessible(page)
    address = create_link(page)
    assert_accessible(page)

    visitor, sent = new_page(color_scheme="dark"), []
    visitor.on("request", lambda request: sent.append(f"{request.url} {request.post_data}"))
    visitor.goto(address)
    expect(visitor.get_by_text("Olive Owner of Acme has shared")).to_be_visible()
    assert_accessible(visitor)
    control(visitor, "Password").fill("wrong")
    with refused(visitor, 400):
        button(visitor, "Open").click()
    expect(visitor.get_by_role("alert")).to_have_text("That password is wrong.")
    assert Link.objects.get().openings == 0
    control(visitor, "Password").fill("open sesame")
    button(visitor, "Open").click()
    button(visitor, "Show Password").click()
    expect(visitor.get_by_role("heading")).to_have_text("Database")
    expect(visitor.locator(".field-value")).to_have_text(["hunter2", "5432"])
    assert_accessible(visitor)
    with refused(visitor, 410):
        visitor.reload()
    expect(visitor.get_by_role("alert")).to_contain_text("as often as it allows")
    visitor.goto(address[:-5])
    expect(visitor.get_by_role("alert")).to_contain_text("This link is incomplete")
    assert not [request for request in sent if address[-43:-5] in request or "open sesame" in request]

    link(page, "your links").click()
    expect(page.get_by_role("list", name="Your links")).to_contain_text("Database")
    expect(page.get_by_role("list", name="Your links").locator(".badge")).to_have_text(
        ["1 wrong password", "Used up"]
    )


def test_links_carry_texts_and_files_between_clients_until_an_admin_revokes_or_forbids_them(
    cast, ops, page, new_page, refused
):
    stranger, visitor = cast.site.api(), new_page()
    cast.member.open_in(page, "/sharing/links/new")
    button(page, "Create link").click()
    expect(page.get_by_role("alert")).to_have_text("Type a text, or choose a file.")
    control(page, "Text").fill("Line one\n<script>two</script>")
    page.get_by_label("File").set_input_files(UPLOAD)
    control(page, "Times it can be opened").fill("")
    assert_accessible(page)
    address = create_link(page)
    link(page, "your links").click()
    button(page, "Copy link").click()
    toast(page, "Link copied")
    assert page.evaluate("navigator.clipboard.readText()") == address
    assert_accessible(page)
    opened = open_link(stranger, address)
    assert (opened.content["details"]["notes"], opened.download()) == (
        "Line one\n<script>two</script>",
        CONTENT,
    )

    from_vault = cast.owner.links.create(
        cast.owner.entries.create_file(ops, "key.pem", CONTENT), most_openings=5, password="five"
    )
    visitor.goto(f"/link#{from_vault.address.partition('#')[2]}.")
    control(visitor, "Password").fill("ﬁve")
    button(visitor, "Open").click()
    assert downloaded(visitor) == ("key.pem", CONTENT)

    admin = cast.admin.open_in(new_page(), "/settings/links")
    listed = rows_under(admin, "The team’s links", "key.pem")
    expect(listed).to_contain_text("opened 1 of 5")
    assert_accessible(admin)
    button(listed, "Revoke").click()
    button(dialog(admin), "Revoke").click()
    toast(admin, "Revoked.")
    with refused(visitor, 410):
        visitor.reload()
    control(admin, "Links").select_option(label="Forbid all links")
    button(admin, "Save policy").click()
    button(dialog(admin), "Save policy").click()
    expect(rows_under(admin, "The team’s links", "Mia Member")).to_contain_text("Forbidden by the team")
    link(page, "New link").click()
    expect(page.get_by_text("Your team does not allow links.")).to_be_visible()


def test_share_offers_a_copy_and_a_link_to_someone_who_cannot_grant(cast, page):
    mine = cast.member.entries.create(cast.member.personal_vault, "Bank", password="1234")
    cast.member.open_in(page, f"/entries/{mine.id}")
    button(detail(page), "Share").click()
    expect(link(page, "Send a copy…")).to_be_visible()
    link(page, "Share by link…").click()
    expect(page.get_by_role("checkbox", name="Password", exact=True)).to_be_checked()
    assert "/link#" in create_link(page)
