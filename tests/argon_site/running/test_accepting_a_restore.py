"""A real restore takes keys and entries back, and strands neither a browser nor the command."""

from playwright.sync_api import expect

from tests.argon_client.command.program import Command
from tests.browser.accounts.steps import expect_unlocked, sign_in
from tests.browser.vaults.steps import button, control, detail, edit, expect_open, link, row, save
from tests.cast import PASSWORD, OverHttp, join, new_team
from tests.fixtures.browser import assert_accessible, screenshot

PASSPHRASE = "a passphrase for the backups"


def test_each_device_goes_on_once_its_user_has_accepted(server, new_server, page, tmp_path):
    site, argon = OverHttp(server), Command(tmp_path / "config")
    owner = new_team(site, "Acme", "Olive Owner", "owner@example.com")
    leaver = join(site, owner.invites.create("leaver@example.com").link, "Leaver")
    vault = owner.vaults.create("Ops")
    entry = owner.entries.create(vault, "Root", password="before")
    owner.grants.give(vault, leaver.target)
    assert server.run("backup", tmp_path / "backup", stdin=PASSPHRASE).returncode == 0
    owner.members.remove(leaver.target)
    owner.entries.save(entry, password="after")

    def sign_in_everywhere():
        argon("login", "--server", server.url, "--email", owner.email, "--password-stdin", stdin=PASSWORD)
        page.goto(f"{server.url}/entries/{entry.id}")
        sign_in(page, owner.email)
        expect_unlocked(page)
        expect_open(page, "Root")

    sign_in_everywhere()
    assert argon("get", "Ops/Root").stdout == "after\n"
    page.goto("about:blank")
    server.stop()
    restored = new_server()
    restored.port = server.port
    assert restored.run("restore", tmp_path / "backup", stdin=PASSPHRASE).returncode == 0
    restored.start()
    sign_in_everywhere()

    read = argon("get", "Ops/Root")
    assert read.stdout == "before\n"
    assert "“Root” is older on the server than this device has seen it" in read.stderr
    assert "argon accept-restore" in argon("set", "Ops/Root", stdin="again", exits=9).stderr
    assert "Give --yes" in argon("accept-restore", exits=2).stderr
    argon("set", "Ops/Root", stdin="again", exits=9)

    expect(detail(page)).to_contain_text("This device has seen a later version of this entry")
    screenshot(page, "restore-older-entry")
    edit(page, {"Password": "from the browser"})
    button(page, "Save").click()
    expect(page.locator("entry-editor")).to_contain_text("accept that under Devices")
    screenshot(page, "restore-refused-save")
    link(page, "Was a backup restored?").click()
    expect(page.get_by_text("The audit log records a restore on")).to_be_visible()
    assert_accessible(page)
    screenshot(page, "restore-accept")
    button(page, "Accept the restore").click()
    row(page, "Root").click()
    edit(page, {})
    expect(control(page, "Password")).to_have_value("from the browser")
    save(page, "Root")
    expect(detail(page)).not_to_contain_text("This device has seen")

    assert "The audit log records a restore at" in argon("accept-restore", "--yes").stderr
    read = argon("get", "Ops/Root")
    assert (read.stdout, read.stderr) == ("from the browser\n", "")
    argon("set", "Ops/Root", stdin="again")
