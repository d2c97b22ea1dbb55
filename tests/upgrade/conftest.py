import shutil
from types import SimpleNamespace

import pytest

from tests.argon_client.command.program import Command
from tests.browser.accounts.steps import sign_in
from tests.browser.vaults.steps import expect_open, row
from tests.fixtures.serve import ARGON_SERVER, Server
from tests.upgrade.browsing import PASSWORD
from tests.upgrade.filling import fill
from tests.upgrade.releases import RELEASES, Program, install


@pytest.fixture(scope="module", params=RELEASES)
def release(request, tmp_path_factory):
    venv, commit = tmp_path_factory.mktemp("release"), RELEASES[request.param]
    yield SimpleNamespace(venv=venv, commit=commit, packages=install(commit, venv))
    shutil.rmtree(venv)


@pytest.fixture(scope="module")
def upgraded(release, browser, tmp_path_factory):
    """Today's server on a data directory that the release has filled, with all that was left open."""
    directory, program = tmp_path_factory.mktemp("upgrade"), Program(release.venv)
    with program.process, Server(program=release.venv / "bin" / "argon-server") as server:
        server.start()
        secrets = program.call(fill, server.url, server.setup_link)
        argon = Command(directory / "config", program=release.venv / "bin" / "argon")
        account = "--server", server.url, "--email", "member@example.com"
        argon.installed("login", *account, "--password-stdin", stdin=PASSWORD)
        assert argon.installed("get", "Database") == "third\n"
        shutil.copytree(argon.directory, directory / "config-as-released")
        profile = signed_in_profile(browser, server.url)
        backup = directory / "release.argonbackup"
        assert server.run("backup", backup, stdin=PASSWORD).returncode == 0
        assert server.stop() == 0

        server.program = ARGON_SERVER
        yield SimpleNamespace(
            server=server.start(),
            program=program,
            argon=argon,
            released_state=directory / "config-as-released",
            profile=profile,
            backup=backup,
            **secrets,
        )


def signed_in_profile(browser, url):
    """The cookies and storage of a Chromium that has opened an entry."""
    with browser.new_context() as context:
        page = context.new_page()
        page.goto(url)
        sign_in(page, "member@example.com", PASSWORD)
        row(page, "Database").click()
        expect_open(page, "Database")
        return context.storage_state(indexed_db=True)
