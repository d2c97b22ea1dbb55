import json
import signal
import sys

import pytest
from django.core.signals import request_started

from argon_client.resources import Draft
from tests.argon_client.command.program import PROGRAM

SHOW = sys.executable, "-c", "import json, os; print(json.dumps(dict(os.environ)))"


@pytest.fixture
def env_file(tmp_path):
    def write(text):
        (tmp_path / "app.env").write_bytes(text.encode())
        return "--env-file", tmp_path / "app.env"

    return write


def test_references_are_replaced_for_the_child_only(cast, argon, folder, entry, env_file):
    cast.manager.entries.create(folder, "Trap", password="argon://Ops/AWS/Root/password")
    file = env_file(
        "\ufeff# A comment\r\nexport A='argon://Ops/AWS/Root/password'\r\nPLAIN=1 # too\r\n"
        f'B="db://{{{{ argon://{entry.id}/username }}}}:{{{{argon://Root/API%20key}}}}@host"\r\n'
        "TRAP=argon://Ops/AWS/Trap/password"
    )
    seen = json.loads(argon.installed("run", *file, "--", *SHOW, INHERITED="argon://Root/username"))
    assert [seen.get(name) for name in ("A", "PLAIN", "B", "TRAP", "INHERITED", "ARGON_TOKEN")] == [
        "pä$$ word",
        "1",
        "db://root:sk-1@host",
        "argon://Ops/AWS/Root/password",
        "root",
        None,
    ]
    assert "pä$$" not in file[1].read_text()


def test_twenty_references_take_no_more_requests_than_one(cast, argon, folder, env_file):
    cast.manager.entries.create_many(
        [Draft(folder, {"title": f"E{n}", "password": f"p{n}"}) for n in range(20)]
    )

    def requests_for(count):
        made = []

        def note(**_):
            made.append(1)

        file = env_file("".join(f"V{n}=argon://Ops/AWS/E{n}/password\n" for n in range(count)))
        request_started.connect(note)
        assert json.loads(argon.installed("run", *file, *SHOW))[f"V{count - 1}"] == f"p{count - 1}"
        request_started.disconnect(note)
        return len(made)

    assert requests_for(20) == requests_for(1) <= 6


@pytest.mark.parametrize(
    ("line", "exits", "told"),
    [
        ("A=argon://Ops/AWS/Absent/password", 4, "Ops/AWS/Absent"),
        ("A=argon://Ops/AWS/Root/pin", 4, "A: “Root” has no pin"),
        ("A=argon://Root", 2, "A should look like"),
        ("A='open", 2, "app.env: Line 1"),
    ],
)
def test_the_child_does_not_start_without_all_of_its_secrets(argon, entry, env_file, line, exits, told):
    assert told in argon("run", *env_file(line), "no-such-program", exits=exits).stderr


def test_the_exit_code_is_the_childs(signed_out, tmp_path):
    assert signed_out.installed("run", "sh", "-c", "cat; exit 42", stdin="in", exits=42) == "in"
    signed_out.installed("run", "sh", "-c", "kill -PIPE $$", exits=-signal.SIGPIPE)
    signed_out.installed("run", tmp_path / "absent", exits=127)
    signed_out.installed("run", tmp_path, exits=126)


def test_a_signal_reaches_the_child(argon, entry, env_file):
    script = "trap 'echo $A; exit 7' TERM; echo ready; while :; do sleep 0.05; done"
    process = argon.start(PROGRAM, "run", *env_file("A=argon://Root/username"), "--", "sh", "-c", script)
    assert process.stdout.readline() == "ready\n"
    process.terminate()
    assert (process.communicate(timeout=60)[0], process.returncode) == ("root\n", 7)
