"""The releases that today's server must follow, and how to install and run one."""

import json
import os
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from tests.fixtures.browser import ROOT
from tests.fixtures.serve import clean_environment

RELEASES = {
    "0.1.0": "f3e9c822c7a0afe0e1fe066ccb0e230f192f5c9c",
}


def run(*command, **variables):
    """Gives the output of a command that must succeed."""
    result = subprocess.run(command, env=clean_environment() | variables, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def require_in_history(commit):
    if subprocess.run(["git", "-C", ROOT, "cat-file", "-e", commit], capture_output=True).returncode:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up(f"The released commit {commit} is not in this checkout. Run `git fetch --unshallow`.")


def install(commit, venv):
    """Installs a release from this repository's history, with the dependencies that it had locked.

    The new venv also sees the packages of the one that runs the tests, after its own. So pip fetches only
    those whose locked version has changed since.
    """
    require_in_history(commit)
    run(sys.executable, "-m", "venv", venv)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": venv}))
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    # Of this checkout, the release can import the tests and nothing else.
    (packages / "tests").symlink_to(ROOT / "tests")
    locked = run("git", "-C", ROOT, "show", f"{commit}:requirements/serve.txt")
    (venv / "pins").write_text("\n".join(re.findall(r"^[\w.-]+==[^ \n]+", locked, re.MULTILINE)))
    options = "--no-build-isolation", "--no-compile", "--constraint", venv / "pins"
    run(venv / "bin" / "pip", "install", *options, f"git+{ROOT.as_uri()}@{commit}")
    return packages


class Program:
    """Runs program.py with a release's Python. It stays running across the upgrade, as someone's would."""

    def __init__(self, venv):
        self.process = subprocess.Popen(
            [venv / "bin" / "python", "-I", "-m", "tests.upgrade.program"],
            env=clean_environment(),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def call(self, function, *arguments):
        """Has it call its own copy of one of the functions that program.py lists, and gives the result."""
        print(json.dumps([function.__name__, *arguments]), file=self.process.stdin, flush=True)
        answer = json.loads(self.process.stdout.readline())
        if "failure" in answer:
            pytest.fail(answer["failure"], pytrace=False)
        return answer["result"]
