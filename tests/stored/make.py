"""Adds this version's stored data: `bin/test tests/stored/make.py`. Run it once for each release."""

import json
import shutil
from importlib.metadata import version

from argon_client.archive import read_archive
from argon_client.format.contents import EntryType
from argon_client.resources import Rights
from tests.cast import PASSWORD
from tests.stored.test_names import present_names
from tests.stored.test_stored_data import HERE, PASSPHRASE, described
from tests.vaults.transfer.hostile import MEMBERS
from tests.vaults.transfer.steps import export

FILE = bytes(range(256)) * 8


def test_make_stored_data(server, server_cast, new_page, db, client, tmp_path):
    target = HERE / version("argon-password-manager")
    assert not target.exists(), "Stored data is never replaced: later versions must open it as it is."
    cast, owner = server_cast, server_cast.owner
    vault = owner.vaults.create("Ops")
    folder = owner.vaults.create_folder(vault, "Production")
    group = owner.groups.create("Engineers")
    owner.groups.add(group, cast.member.target)
    service, token = owner.services.create("Deploys")
    for who in (group, service):
        owner.grants.give(vault, who, Rights.EDIT)
    leaving = owner.grants.give(vault, cast.manager.target, Rights.VIEW)

    shared = [
        owner.entries.create(folder, type=EntryType(type), tags=["t"], **members)
        for type, members in MEMBERS.items()
    ]
    shared.append(owner.entries.create_file(vault, "bytes.bin", FILE))
    # The next version then lies under a second generation of keys.
    owner.grants.revoke(leaving)
    shared.append(cast.member.entries.save(cast.member.entries.open(shared[0].id), password="the second"))
    personal = cast.member.entries.create(cast.member.personal_vault, "Mine", password="mine alone")

    page = owner.open_in(new_page(), f"/export?vault={vault.id}")
    shutil.copy(export(page, "Argon archive", PASSPHRASE), tmp_path / "archive.argon")
    audit_export = b"".join(owner.api.stream("GET", "/audit/export", format="json", limit="all"))
    (tmp_path / "audit.json").write_bytes(audit_export)
    assert server.run("verify_audit").returncode == 0
    assert server.run("backup", tmp_path / "backup.argonbackup", stdin=PASSPHRASE).returncode == 0

    expected = {
        "master_password": PASSWORD,
        "service_token": token.write(),
        "shared": [described(entry) for entry in shared],
        "personal": [described(personal)],
        "file": FILE.hex(),
        "archive": read_archive(tmp_path / "archive.argon", PASSPHRASE).document,
        "audit_key": owner.api.get("/audit/key")["public_key"],
        "audit_events": len(json.loads(audit_export)),
    }
    (tmp_path / "expected.json").write_text(json.dumps(expected, indent=1) + "\n")
    (tmp_path / "names.json").write_text(json.dumps(present_names(client), indent=1) + "\n")
    shutil.copytree(tmp_path, target, copy_function=shutil.copyfile)
