import html
import json
import re
import time
from base64 import b64encode
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from threading import Barrier
from unittest import mock

import httpx
import pytest
from django.utils import timezone

from argon_client.flows import copies
from argon_client.flows.links import open_link, secret_in
from argon_client.format.errors import FormatError
from argon_client.format.shares import LinkKeys
from argon_client.resources import Rights
from tests.audit.logs import read, text_of
from tests.cast import refusal
from vaults.models import File, FileChunk, Link
from vaults.sharing.actions import delete_dead_shares
from vaults.sharing.links import opening as link_openings

CONTENT = b"certificate" * 200_000


@pytest.fixture
def stranger(cast):
    return cast.site.api()


@pytest.fixture
def link(cast, entry, editing):
    return cast.member.links.create(entry, most_openings=None)


@pytest.fixture
def file_link(cast, ops):
    return cast.owner.links.create(cast.owner.entries.create_file(ops, "tls.pem", CONTENT))


def request_for(link, stretched=b""):
    keys = LinkKeys(secret_in(link.address), stretched)
    return {"token": b64encode(keys.token).decode(), "proof": b64encode(keys.proof).decode()}


def actions(log_id):
    return [event["action"] for event in read(log_id) if event["action"].startswith(("link_", "share_"))]


def set_policy(admin, allowed="all", longest_days=30):
    assert (
        admin.pages.post("/settings/links", {"allowed": allowed, "longest_days": longest_days}).status_code
        == 302
    )


def test_looking_uses_nothing_up_and_the_last_opening_deletes_the_ciphertext(cast, entry, stranger, client):
    link = cast.owner.links.create(entry, most_openings=2)
    for _ in range(3):
        assert client.get("/link").status_code == 200
        assert stranger.post("/links/look", request_for(link))["openings_left"] == 2
    for _ in range(2):
        assert open_link(stranger, link.address).content["details"] == {"password": "hunter2"}
    with refusal(410) as caught:
        stranger.post("/links/open", request_for(link))

    assert "as often as it allows" in str(caught.value)
    assert Link.objects.values_list("payload", "encrypted_release", "proof_hash").get() == (None, None, None)
    assert actions(cast.team) == ["link_created", "link_opened", "link_opened", "link_ended", "link_refused"]
    opened = read(cast.team, "link_opened")[0]
    assert (opened["target_id"], opened["category"], opened["actor_id"]) == (str(entry.id), 4, None)
    assert "opened 2 of 2 times" in text_of(cast.owner.pages.get("/sharing/links"))


def test_of_twenty_simultaneous_openings_of_a_one_time_link_exactly_one_succeeds(cast, entry, live_server):
    body, together = request_for(cast.owner.links.create(entry, most_openings=1)), Barrier(20)

    def attempt(_):
        together.wait()
        return http.post("/v1/links/open", json=body).status_code

    with (
        httpx.Client(base_url=live_server.url, trust_env=False, timeout=60) as http,
        ThreadPoolExecutor(20) as pool,
    ):
        assert sorted(pool.map(attempt, range(20))) == [200] + [410] * 19
    assert len(read(cast.team, "link_opened")) == 1


def test_neither_the_database_nor_the_address_is_enough(cast, link, stranger):
    secret, row = secret_in(link.address), Link.objects.values().get()
    stored = [bytes(value) for value in row.values() if isinstance(value, bytes | memoryview)]
    release = link_openings.open_link(
        origin=cast.owner.actor, token=(keys := LinkKeys(secret)).token, proof=keys.proof
    ).release
    logged = json.dumps(read(cast.team)).encode()
    for value in (secret, release, keys.token, keys.proof, b"hunter2", b"Database"):
        assert not any(value in column for column in stored)
        assert b64encode(value) not in logged
    assert keys.unlock(release, bytes(row["payload"]))["overview"]["title"] == "Database"
    for wrong, released in (
        (keys, bytes(32)),
        (LinkKeys(bytes(32)), release),
        (LinkKeys(secret, b"x"), release),
    ):
        with pytest.raises(FormatError):
            wrong.unlock(released, bytes(row["payload"]))


def test_wrong_passwords_use_nothing_up_are_logged_and_are_throttled_by_network(
    cast, entry, stranger, client
):
    link = cast.owner.links.create(entry, password="correct horse")

    def guess():
        body = request_for(link, b"wrong")
        return client.post("/v1/links/open", body, content_type="application/json", REMOTE_ADDR="192.0.2.9")

    assert [guess().status_code for _ in range(7)] == [400] * 5 + [429] * 2
    failures = read(cast.team, "share_password_failed")
    assert [(event["target_id"], event["ip_address"]) for event in failures] == [
        (str(entry.id), "192.0.2.9")
    ] * 5
    refused = read(cast.team, "link_refused")
    assert [event["metadata"]["reason"] for event in refused] == ["too many wrong passwords"] * 2
    assert "5 wrong passwords" in text_of(cast.owner.pages.get("/sharing/links"))
    assert open_link(stranger, link.address, "correct horse").content["details"]["password"] == "hunter2"


def test_making_one_from_a_team_vault_needs_write(cast, entry, editing, link):
    cast.owner.grants.change(editing, Rights.VIEW)
    with refusal(403):
        cast.member.links.create(entry)


def test_an_unconfirmed_member_makes_none(cast):
    waiting = cast.add("waiting", confirmed=False)
    with refusal(403):
        waiting.links.create(waiting.entries.create(waiting.personal_vault, "Mine"))


def test_it_is_paused_while_the_source_is_trashed_or_its_maker_cannot_edit(
    cast, entry, editing, link, stranger
):
    cast.owner.entries.trash(entry.id)
    with refusal(410):
        stranger.post("/links/open", request_for(link))
    cast.owner.entries.restore(entry.id)
    assert open_link(stranger, link.address)
    cast.owner.grants.revoke(editing)
    with refusal(410):
        stranger.post("/links/open", request_for(link))
    assert "paused while the sender cannot edit" in text_of(cast.admin.pages.get("/settings/links"))


ENDINGS = {
    "its maker revokes it": ("revoked", lambda cast, entry, link: cast.member.links.revoke(link.id)),
    "an Admin revokes it": ("revoked", lambda cast, entry, link: cast.admin.links.revoke(link.id)),
    "it expires": ("expired", lambda cast, entry, link: Link.objects.update(expires_at=timezone.now())),
    "the entry is deleted": (
        "source_gone",
        lambda cast, entry, link: (cast.owner.entries.trash(entry.id), cast.owner.entries.purge(entry.id)),
    ),
    "the entry goes private": (
        "source_gone",
        lambda cast, entry, link: cast.owner.entries.move([entry.id], cast.owner.personal_vault),
    ),
    "its maker is removed": (
        "maker_left",
        lambda cast, entry, link: cast.owner.members.remove(cast.member.target),
    ),
    "the team is deleted": (
        "maker_left",
        lambda cast, entry, link: cast.owner.api.post("/team/deletion", {"name": "Acme"}),
    ),
    "links are forbidden": (
        "forbidden",
        lambda cast, entry, link: set_policy(cast.admin, "not_from_team_vaults"),
    ),
}


@pytest.mark.parametrize("cause", ENDINGS)
def test_it_ends_at_once_and_the_job_leaves_no_ciphertext(cast, entry, link, stranger, cause):
    ending, bring_about = ENDINGS[cause]
    assert open_link(stranger, link.address)
    bring_about(cast, entry, link)
    with refusal(410):
        stranger.post("/links/open", request_for(link))
    for _ in range(2):
        delete_dead_shares()
    assert Link.objects.values_list("ending", "payload", "encrypted_release").get() == (ending, None, None)
    assert len({"link_revoked", "link_ended"} & set(actions(cast.team))) == 1


def test_the_policy_caps_new_and_existing_links_and_can_forbid_all(cast, entry, stranger):
    own = cast.member.entries.create(cast.member.personal_vault, "Mine")
    private = cast.member.links.create(own, minutes=10 * 24 * 60, most_openings=None)
    set_policy(cast.admin, "not_from_team_vaults", longest_days=2)
    row = Link.objects.get()
    assert row.expires_at - row.created_at == timedelta(days=2)
    assert open_link(stranger, private.address)
    with refusal(400):
        cast.member.links.create(own, minutes=2 * 24 * 60 + 1)
    with refusal(403):
        cast.owner.links.create(entry)

    set_policy(cast.admin, "none")
    with refusal(403):
        cast.member.links.create(own)
    with refusal(410):
        open_link(stranger, private.address)


def test_a_link_from_a_personal_vault_is_hidden_from_admins_and_the_teams_log(cast, stranger):
    link = cast.member.links.create(cast.member.entries.create(cast.member.personal_vault, "Mine"))
    with refusal(404):
        cast.admin.links.revoke(link.id)
    assert "Nobody has made one" in text_of(cast.admin.pages.get("/settings/links"))
    assert cast.admin.api.get(f"/members/{cast.member.id}/offboarding")["links"] == []
    open_link(cast.admin.api, link.address)
    with refusal(410):
        stranger.post("/links/open", request_for(link))
    assert actions(cast.team) == []
    assert actions(cast.member.id) == ["link_created", "link_opened", "link_ended"]


def test_a_file_needs_the_ticket_of_a_counted_opening_of_that_link(cast, ops, file_link, stranger):
    other = cast.owner.links.create(cast.owner.entries.create_file(ops, "other", b"other"))
    for ticket in ("", open_link(stranger, other.address).ticket):
        with refusal(410):
            stranger.post("/links/chunk", request_for(file_link) | {"ticket": ticket, "index": 1})
    opened = open_link(stranger, file_link.address)
    delete_dead_shares()
    assert opened.download() == CONTENT
    assert len(read(cast.team, "link_file_downloaded")) == 1
    with mock.patch.object(link_openings, "time", mock.Mock(time=lambda: time.time() + 3601)), refusal(410):
        opened.download()


@pytest.mark.parametrize("revoked", [True, False])
def test_a_used_up_links_file_goes_after_an_hour_or_when_revoked(cast, file_link, stranger, revoked):
    opened, row = open_link(stranger, file_link.address), Link.objects.get()
    if revoked:
        cast.owner.links.revoke(file_link.id)
    else:
        Link.objects.update(opened_at=timezone.now() - timedelta(minutes=61))
        delete_dead_shares()
    assert not FileChunk.objects.filter(file=row.file_id).exists()
    with refusal(410):
        opened.download()


def test_revoking_a_link_that_was_used_up_says_so_and_still_deletes_its_file(cast, file_link, stranger):
    opened = open_link(stranger, file_link.address)
    assert cast.owner.api.delete(f"/links/{file_link.id}?report=true") == {
        "ending": "used_up",
        "message": "This link had already been used up. Whoever opened it keeps what they saw.",
    }
    with refusal(410):
        opened.download()


def test_a_link_that_takes_an_entrys_id_gets_no_hold_on_its_file(cast, ops, monkeypatch):
    source = cast.owner.entries.create_file(ops, "tls.pem", b"key")
    monkeypatch.setattr("argon_client.flows.links.snapshot", lambda *_: ({}, share))
    share = {"id": source.id, "file": source.details["file"]["id"]}
    with refusal(409, "upload_incomplete"):
        cast.owner.links.create(source)
    share = copies.snapshot(cast.owner, source)[1] | {"id": source.id}
    cast.owner.links.revoke(cast.owner.links.create(source).id)
    assert File.objects.get().attached_to == source.id


def test_who_accessed_an_entry_this_week_includes_whoever_opened_a_link(cast, entry, stranger):
    open_link(stranger, cast.owner.links.create(entry).address)
    tab = cast.owner.pages.get(f"/entries/{entry.id}/activity").text
    [question] = re.findall(r'href="([^"]+)">\s*Who accessed', tab)
    assert "opened the link to" in cast.auditor.pages.get(html.unescape(question)).text
