import json
import subprocess
from pathlib import Path

from tests.fixtures.browser import ROOT

SAMPLES = Path(__file__).with_name("samples")


def run(*arguments, cwd=SAMPLES):
    return subprocess.run([ROOT / "bin/read-export", *arguments], capture_output=True, text=True, cwd=cwd)


def test_it_prints_live_items_and_warns_on_standard_error():
    result = run("version4.kdbx", "--password", "sample")

    common = {"type": "login", "title": "Café", "username": "jürgen", "password": " größer ", "totp": ""}
    assert json.loads(result.stdout) == [
        common | {"url": "https://cafe.example.com", "folder": "Büro", "notes": "one\ttab"}
    ]
    assert (result.returncode, result.stderr) == (0, "Warning: 1 trashed item is left out.\n")


def test_a_refusal_prints_nothing_but_its_reason(tmp_path):
    with (tmp_path / "large.csv").open("wb") as large:
        large.truncate(200 * 2**20)

    for arguments, reason in [
        (["version4.kdbx", "--password", "-wrong"], "password or key file is wrong"),
        (["absent.csv"], "Cannot read absent.csv"),
        ([tmp_path / "large.csv"], "200 MiB, and the limit is 128 MiB"),
    ]:
        result = run(*arguments)
        assert (result.returncode, result.stdout, result.stderr.count("\n")) == (1, "", 1)
        assert reason in result.stderr


def test_flags_settle_what_is_ambiguous(tmp_path):
    (tmp_path / "list.csv").write_bytes("Kdo;Tajemství\nmia;hasło\n".encode("cp1250"))

    unsettled = run("list.csv", cwd=tmp_path)
    settled = run(
        "list.csv", "--encoding", "windows-1250", "--layout", "header", "--column", "2=password", cwd=tmp_path
    )

    assert unsettled.returncode == 1
    assert "--encoding" in unsettled.stderr
    assert "--column" in unsettled.stderr
    assert "hasło" not in unsettled.stderr
    assert json.loads(settled.stdout)[0]["password"] == "hasło"
