"""The `argon` command as a whole process, with a token. A first run starts with no saved state."""

import json
from itertools import count

import pytest

from argon_client.resources import Draft
from tests.argon_client.command.program import Command


@pytest.mark.parametrize("folder_count", [100, 1])
def bench_command(bench, server_cast, tmp_path, folder_count):
    size, owner = bench.size(10_000, small=200), server_cast.owner
    vault = owner.vaults.create("Ops")
    folders = owner.vaults.create_folders(vault, [f"Folder {number}" for number in range(folder_count)])

    def draft(n):
        members = {"title": f"Entry {n}", "username": f"user{n}", "urls": [f"https://host{n}.example.com"]}
        return Draft(folders[n % folder_count], members | {"password": f"secret {n}"})

    def path(n):
        return f"Ops/Folder {n % folder_count}/Entry {n}"

    entries = owner.entries.create_many([draft(n) for n in range(size)])
    service, token = owner.services.create("Bench")
    owner.grants.give(vault, service)
    (tmp_path / "env").write_text("".join(f"V{n}=argon://{path(n)}/password\n" for n in range(20)))
    # An installed package has its bytecode, which the checkout's environment may forbid writing.
    variables = {"PYTHONPYCACHEPREFIX": str(tmp_path / "bytecode"), "PYTHONDONTWRITEBYTECODE": ""}
    runs = count()

    def argon(arguments, first):
        command = Command(tmp_path / f"config-{next(runs) if first else 'kept'}")
        return command.installed(*arguments, ARGON_TOKEN=token.write(), **variables)

    def measure(name, arguments, is_right, at_most=None, first=True):
        assert is_right(argon(arguments, first))
        spread = f"{size:,} entries in {folder_count} folder{'s' * (folder_count > 1)}"
        bench.report(
            f"{name}, {spread}", bench.seconds(lambda: argon(arguments, first)), "s", at_most=at_most
        )

    get = ["get", path(size - 1)], f"secret {size - 1}\n".__eq__, 0.5
    measure("`argon get` by name, first run", *get)
    measure("`argon get` by name, repeated", *get, first=False)
    if folder_count > 1:
        measure("`argon get` by id", ["get", entries[0].id], "secret 0\n".__eq__, 0.5)
        measure("`argon list`", ["list", "--json"], lambda output: len(json.loads(output)) == size, 1.5)
        run = ["run", "--env-file", tmp_path / "env", "printenv", "V19"]
        measure("`argon run` with 20 references", run, "secret 19\n".__eq__)
