from datetime import timedelta

import pytest
from django.utils import timezone

from accounts.models import Token
from argon_client.client import Client
from argon_client.flows.signing_in import as_service
from argon_client.format.errors import FormatError
from argon_client.format.service_tokens import ServiceToken
from argon_client.resources import Rights, Role
from tests.audit.logs import read
from tests.cast import refusal
from vaults.actions.expiry import sweep_every_team


class Pipeline:
    """A service account of the Manager's, granted one of two folders."""

    def __init__(self, cast):
        manager = cast.manager
        self.folder, other = manager.vaults.create_folders(manager.vaults.create("Ops"), ["CI", "Other"])
        self.entry = manager.entries.create(self.folder, "Deploy key", password="first")
        self.hidden = manager.entries.create(other, "Hidden", password="hidden")
        self.target, self.token = manager.services.create("Deploy")
        manager.grants.give(self.folder, self.target, Rights.EDIT)
        self.client = Client(*as_service(cast.site.api(), ServiceToken.read(self.token.write())))


@pytest.fixture
def pipeline(cast):
    return Pipeline(cast)


def listed(cast):
    return {row["name"]: row for row in cast.owner.api.get("/service-accounts")}


def test_it_reads_and_writes_its_folder_and_nothing_else(cast, pipeline):
    service = pipeline.client
    assert [entry.title for entry in service.entries.all()] == ["Deploy key"]
    service.entries.save(service.entries.open(pipeline.entry.id), password="second")
    assert cast.admin.entries.open(pipeline.entry.id).author == "Deploy"
    with refusal(404):
        service.entries.open(pipeline.hidden.id)
    for path in ("/members", "/service-accounts", "/audit"):
        with refusal(403):
            service.api.get(path)
    events = [event for event in read(cast.team) if event["actor_id"] == str(service.id)]
    assert {"item_viewed", "item_updated"} < {event["action"] for event in events}
    assert {event["agent_id"] for event in events} == {str(service.id)}
    assert listed(cast)["Deploy"]["last_used_at"]


def test_revoking_it_stops_its_token_and_re_keys(cast, pipeline):
    cast.manager.services.revoke(pipeline.target.id)
    with refusal(401):
        pipeline.client.entries.all()
    assert cast.manager.key_of(pipeline.folder).generation == 2
    assert listed(cast) == {}
    cast.manager.services.create("Deploy")


@pytest.mark.parametrize("by_the_job", [True, False])
def test_it_ends_when_it_expires_and_the_next_write_re_keys(cast, pipeline, by_the_job):
    Token.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    with refusal(401):
        pipeline.client.entries.all()
    if by_the_job:
        sweep_every_team()
        assert listed(cast) == {}
    cast.manager.entries.save(pipeline.entry, password="second")
    assert cast.manager.key_of(pipeline.entry).generation == 2
    assert len(read(cast.team, "service_account_expired")) == 1


def test_only_its_maker_or_an_admin_revokes_it(cast, pipeline):
    others = {cast.member: 403, cast.add("colleague", Role.MANAGER): 403, cast.outsider: 404}
    for person, status in others.items():
        with refusal(status):
            person.services.revoke(pipeline.target.id)
    cast.admin.services.revoke(pipeline.target.id)


def test_a_former_manager_who_kept_the_key_cannot_make_one(cast):
    assert cast.manager.managers_key()
    cast.owner.members.change_role(cast.manager.target, Role.AUDITOR, then_rekey=False)
    with refusal(403):
        cast.manager.services.create("Late")


def test_its_name_is_its_own(cast, pipeline):
    with refusal(409, "exists"):
        cast.admin.services.create("deploy")


@pytest.mark.parametrize("removed", [True, False], ids=["removed", "demoted"])
def test_it_is_listed_for_replacement_once_its_maker_is(cast, pipeline, removed):
    cast.admin.services.create("Another's")
    if removed:
        cast.owner.members.remove(cast.manager.target)
    else:
        cast.owner.members.change_role(cast.manager.target, Role.MEMBER)
    assert [name for name, row in listed(cast).items() if row["needs_replacing"]] == ["Deploy"]
    assert pipeline.client.entries.open(pipeline.entry.id).details["password"] == "first"


def test_deleting_the_team_ends_it(cast, pipeline):
    cast.owner.api.post("/team/deletion", {"name": "Acme"})
    with refusal(401):
        pipeline.client.entries.all()


def test_a_damaged_token_is_told_from_a_whole_one():
    token = ServiceToken("https://argon.example.com")
    text = token.write()
    assert ServiceToken.read(f" {text[:40]}\n{text[40:]}\r\n") == token
    for damaged in (text[:-1], text[:-2], text[:30] + text[31:], text[1:], text + "é", token.bearer, ""):
        with pytest.raises(FormatError):
            ServiceToken.read(damaged)
