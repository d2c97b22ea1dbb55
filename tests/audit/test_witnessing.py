"""What real requests leave in the logs."""

from base64 import b64decode
from hashlib import sha256

import orjson

from audit.models import SERVER_LOG_ID
from tests.audit.logs import fail_to_sign_in, read


def test_an_entrys_events_hash_its_ciphertext_and_hold_nothing_of_its_content(cast):
    content = {"username": "marker-user", "password": "marker-password", "notes": "marker-notes"}
    entry = cast.owner.entries.create(cast.owner.vaults.create("Ops"), "marker-title", **content)
    version = cast.owner.api.post(f"/entries/{entry.id}/open", {})["version"]
    cast.owner.api.post(f"/entries/{entry.id}/copied", {})

    created, viewed, copied = (event for event in read(cast.team) if event["target_id"] == str(entry.id))
    ciphertext = b64decode(version["overview"]) + b64decode(version["details"])
    assert created["inputs_hash"] == viewed["outputs_hash"] == sha256(ciphertext).hexdigest()
    assert viewed["resource_name"] == "a login in Ops"
    assert (copied["action"], copied["metadata"]) == ("item_copied", {"reported_by_client": True})
    logged = orjson.dumps(read(cast.team)).decode()
    for value in ("marker-title", *content.values()):
        assert value not in logged
        assert sha256(value.encode()).hexdigest() not in logged


def test_each_event_goes_to_the_log_of_the_team_the_person_or_the_server(cast, client):
    entry = cast.member.entries.create(cast.member.personal_vault, "Diary")
    fail_to_sign_in(client, cast.member.email)
    fail_to_sign_in(client, "nobody@example.com")

    def named(log_id, action):
        return [event["resource_name"] for event in read(log_id, action)]

    assert [event["target_id"] for event in read(cast.member.id, "item_created")] == [str(entry.id)]
    assert named(cast.team, "item_created") == []
    assert named(cast.team, "login_failed") == [cast.member.email]
    assert named(SERVER_LOG_ID, "login_failed") == ["nobody@example.com"]
