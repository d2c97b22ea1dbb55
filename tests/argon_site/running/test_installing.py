"""Each way of installing, in a new venv outside the checkout, runs the demo with its styles and scripts.

They use the bundled PostgreSQL, as a machine with only Python would.
"""

import os
import pwd
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.accounts.steps import expect_unlocked, sign_in
from tests.browser.vaults.steps import expect_open, row
from tests.fixtures.browser import ROOT
from tests.fixtures.serve import DEMO_PASSWORD, Server, clean_environment

SYSTEM_PYTHON = Path("/usr/bin/python3.11")
SETTINGS = {"ARGON_DEMO_PASSWORD": DEMO_PASSWORD, "ARGON_POSTGRES_PROGRAMS": "bundled"}


def run(*command):
    result = subprocess.run(command, cwd=ROOT, env=clean_environment(), capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.fixture(scope="module")
def pip(tmp_path_factory):
    """Held to the locked versions, so that a new release of a dependency does not fail this test."""
    directory = tmp_path_factory.mktemp("pip")
    run(sys.executable, "-m", "venv", directory)
    pins = re.findall(r"^[\w.-]+==[^ \n]+", (ROOT / "requirements" / "serve.txt").read_text(), re.MULTILINE)
    (directory / "pins").write_text("\n".join(pins))
    return lambda venv, what: run(
        directory / "bin" / "pip",
        "--python",
        venv / "bin" / "python",
        "install",
        "-c",
        directory / "pins",
        "--no-compile",
        what,
    )


@pytest.fixture
def venv():
    """Readable by everyone, and so built on the system's Python where there is one."""
    with tempfile.TemporaryDirectory(prefix="argon-venv-") as directory:
        Path(directory).chmod(0o755)
        run(
            SYSTEM_PYTHON if SYSTEM_PYTHON.exists() else sys.executable,
            "-m",
            "venv",
            "--without-pip",
            directory,
        )
        yield Path(directory)


def assert_demo_works(server, new_page):
    page = new_page()
    page.goto(server.start("--demo").url)
    assert " ERROR " not in server.log
    expect(page.locator("body")).to_have_css("margin-top", "0px")
    sign_in(page, "owner@example.com", DEMO_PASSWORD)
    expect_unlocked(page)
    row(page, "Primary database").click()
    expect_open(page, "Primary database")
    page.close()
    assert server.stop() == 0
    assert not server.data_dir.exists()


def test_a_wheel_runs_the_demo_as_an_ordinary_user(pip, venv, new_page, tmp_path):
    run(sys.executable, "-m", "hatchling", "build", "--target=wheel", f"--directory={tmp_path}")
    pip(venv, next(tmp_path.glob("*.whl")))
    with Server(program=venv / "bin" / "argon-server", **SETTINGS) as server:
        if os.geteuid() == 0 and SYSTEM_PYTHON.exists():
            nobody = pwd.getpwnam("nobody")
            os.chown(server.directory, nobody.pw_uid, nobody.pw_gid)
            server.environment["HOME"] = server.directory
            server.process_options |= {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
        assert_demo_works(server, new_page)


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="This is no git checkout.")
def test_an_install_from_git_runs_the_demo(pip, venv, new_page):
    pip(venv, f"git+{ROOT.as_uri()}")
    with Server(program=venv / "bin" / "argon-server", **SETTINGS) as server:
        assert_demo_works(server, new_page)
