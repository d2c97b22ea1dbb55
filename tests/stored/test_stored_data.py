"""What each release wrote, every later one must open whole. make.py adds a release's directory."""

import json
from base64 import b64decode
from pathlib import Path
from uuid import UUID

import pytest

from argon_client.api import Api
from argon_client.archive import read_archive
from argon_client.audit.export_file import verify_export
from argon_client.audit.verify import Authority
from argon_client.client import Client
from argon_client.flows.signing_in import MasterPassword, as_service, sign_in
from argon_client.format.service_tokens import ServiceToken
from tests.vaults.transfer.driver import Driver

HERE = Path(__file__).parent
PASSPHRASE = "the passphrase of the stored data, and no secret"
RELEASES = sorted(file.parent for file in HERE.glob("*/expected.json"))


def described(entry):
    place = {"id": str(entry.id), "number": entry.number, "type": entry.type, "tags": entry.tags}
    return place | {"author": entry.author, "overview": entry.overview, "details": entry.details}


@pytest.fixture(params=RELEASES, ids=lambda directory: directory.name)
def release(request):
    return request.param


@pytest.fixture
def expected(release):
    return json.loads((release / "expected.json").read_text())


def test_some_release_is_stored():
    assert RELEASES


def test_the_backup_restores_and_every_version_opens(release, expected, new_server):
    server = new_server()
    restored = server.run("restore", release / "backup.argonbackup", stdin=PASSPHRASE)
    assert "The audit logs verify" in restored.stdout, restored.stderr
    url = server.start().url
    member = Client(*sign_in(Api(url), "member@example.com", MasterPassword(expected["master_password"])))
    service = Client(*as_service(Api(url), ServiceToken.read(expected["service_token"])))

    for reader, versions in (
        (member, expected["shared"] + expected["personal"]),
        (service, expected["shared"]),
    ):
        assert {str(entry.id) for entry in reader.entries.all()} == {each["id"] for each in versions}
        opened = [reader.entries.open(UUID(each["id"]), each["number"]) for each in versions]
        assert [described(entry) for entry in opened] == versions
        assert [reader.entries.download(entry).hex() for entry in opened if "file" in entry.details] == [
            expected["file"]
        ]


def test_both_readers_open_the_archive(release, expected, tmp_path):
    archive = read_archive(release / "archive.argon", PASSPHRASE)
    assert archive.document == expected["archive"]
    assert [archive.content(file).hex() for file in archive.files()] == [expected["file"]]

    driver = Driver(tmp_path)
    with driver.process:
        found = driver.read((release / "archive.argon").read_bytes(), password=PASSPHRASE)
    latest = {each["id"]: each["overview"]["title"] for each in expected["shared"]}
    assert sorted(item["title"] for item in found.values) == sorted(latest.values())
    assert found.messages == []


def test_the_audit_export_verifies(release, expected):
    with (release / "audit.json").open() as file:
        chain = verify_export(file, Authority(b64decode(expected["audit_key"])), complete=True)
    assert chain.count == expected["audit_events"]
