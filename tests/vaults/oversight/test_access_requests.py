from datetime import timedelta

import pytest
from django.utils import timezone

from argon_client.resources import Rights, Role
from tests.audit.logs import read, text_of
from tests.cast import refusal
from tests.clock import expire, in_hours
from vaults.models import AccessRequest, Grant
from vaults.oversight.access_requests.actions import lapse_overdue_requests


@pytest.fixture(autouse=True)
def requestable(cast, ops):
    switch(cast.owner, ops, "on")


def switch(manager, vault, state):
    assert manager.pages.post(f"/vaults/{vault.id}/requestable", {"requestable": state}).status_code == 302


def ask(person, vault, rights=Rights.VIEW, hours=4, reason="Incident 12"):
    form = {"vault": vault.id, "rights": int(rights), "hours": hours, "reason": reason}
    return person.pages.post("/requests", form)


def waiting():
    return AccessRequest.objects.get(state="waiting").id


def approve(approver, asker, vault, **more):
    def build(bundle):
        bundle.envelopes += approver.seal_for(asker.target, [approver.key_of(vault)])
        return more

    approver.change("POST", f"/requests/{AccessRequest.objects.latest('created_at').id}/approve", build)


def test_an_approved_request_is_a_grant_that_expires_and_leaves_the_standing_one(cast, ops, entry):
    cast.owner.grants.give(ops, cast.member.target, Rights.VIEW)
    ask(cast.member, ops, Rights.EDIT)
    (asked,) = read(cast.team, "access_requested")
    assert (asked["policy_verdict"], asked["metadata"]["reason"]) == ("ESCALATE", "Incident 12")
    assert "Mia Member asks for all of Ops: Can edit for 4 hours" in text_of(
        cast.admin.pages.get("/dashboard")
    )
    approve(cast.admin, cast.member, ops)

    saved = cast.member.entries.save(entry, password="changed")
    grant = Grant.objects.get(expires_at__isnull=False)
    assert abs(grant.expires_at - in_hours(4)) < timedelta(minutes=1)
    expire(grant.id)
    assert cast.member.entries.open(entry.id).details["password"] == "changed"
    with refusal(403):
        cast.member.entries.save(saved, password="again")
    with refusal(409, "decided"):
        approve(cast.owner, cast.member, ops)


def test_a_plain_member_who_manages_the_vault_decides_but_not_on_their_own_request(cast, ops):
    lead = cast.add("lead")
    cast.owner.grants.give(ops, lead.target, Rights.MANAGE, expires_at=in_hours(1))
    ask(lead, ops, Rights.MANAGE, hours=720)
    with refusal(403):
        approve(lead, lead, ops)
    ask(cast.member, ops)
    assert text_of(lead.pages.get("/requests")).count(" asks for ") == 1
    assert "asks for" not in text_of(cast.manager.pages.get("/dashboard"))
    approve(lead, cast.member, ops)
    assert Grant.objects.get(user=cast.member.id).granted_by_id == lead.id


def test_a_refusal_gives_nothing_and_the_member_can_ask_again(cast, ops, entry):
    ask(cast.member, ops)
    assert "already asked" in text_of(ask(cast.member, ops))
    cast.owner.pages.post(f"/requests/{waiting()}/refuse")
    with refusal(404):
        cast.member.entries.open(entry.id)
    assert "Refused by Olive Owner" in text_of(cast.member.pages.get("/requests"))
    assert read(cast.team, "access_request_refused")[0]["policy_verdict"] == "DENY"
    assert ask(cast.member, ops).status_code == 302


@pytest.mark.parametrize(
    ("held", "held_hours", "asked", "announced"),
    [
        (Rights.VIEW, 720, Rights.EDIT, True),
        (Rights.EDIT, 1, Rights.VIEW, True),
        (Rights.VIEW, 1, Rights.EDIT, False),
    ],
)
def test_an_expiring_grant_is_not_shortened_or_weakened_unannounced(
    cast, ops, held, held_hours, asked, announced
):
    present = cast.owner.grants.give(ops, cast.member.target, held, expires_at=in_hours(held_hours))
    ask(cast.member, ops, asked)
    for reader in (cast.member, cast.owner):
        assert ("This replaces" in text_of(reader.pages.get("/requests"))) == announced
    if announced:
        with refusal(409, "replaces_grant"):
            approve(cast.owner, cast.member, ops)
    approve(cast.owner, cast.member, ops, replaces=present if announced else None)
    assert Grant.objects.get().rights == asked


def test_asking_for_what_one_has_is_refused_and_an_admin_is_not_cut_down(cast, ops, editing):
    for person in (cast.member, cast.admin):
        assert "already have that access" in text_of(ask(person, ops))
    ask(cast.auditor, ops)
    cast.owner.members.change_role(cast.auditor.target, Role.ADMIN)
    with refusal(409, "needless"):
        approve(cast.owner, cast.auditor, ops)


def test_only_requestable_vaults_of_ones_own_team_are_named_or_asked_for(cast, ops):
    hidden, unconfirmed = cast.owner.vaults.create("Board papers"), cast.add("waiting", confirmed=False)
    assert "Board papers" not in text_of(cast.member.pages.get("/requests"))
    assert "Ops" not in text_of(unconfirmed.pages.get("/requests"))
    cases = [(cast.member, hidden), (cast.outsider, ops), (unconfirmed, ops), (cast.member, ops)]
    assert [ask(*case).status_code for case in cases] == [404, 404, 403, 302]


@pytest.mark.parametrize(
    "wrong", [{"reason": " "}, {"reason": "x" * 501}, {"reason": "\0"}, {"hours": 0}, {"rights": 2}]
)
def test_bad_input_comes_back_with_the_form(cast, ops, wrong):
    assert b"errorlist" in ask(cast.member, ops, **wrong).content
    assert not AccessRequest.objects.exists()


def grow_old(cast, ops):
    AccessRequest.objects.update(created_at=timezone.now() - timedelta(days=7))


CLOSINGS = {
    "withdrawn": lambda cast, ops: cast.member.pages.post(f"/requests/{waiting()}/withdraw"),
    "requests turned off": lambda cast, ops: switch(cast.owner, ops, "off"),
    "member removed": lambda cast, ops: cast.owner.members.remove(cast.member.target),
    "a week old": grow_old,
}


@pytest.mark.parametrize("cause", CLOSINGS)
def test_a_closed_request_cannot_be_approved(cast, ops, cause):
    ask(cast.member, ops)
    id = waiting()
    CLOSINGS[cause](cast, ops)
    with refusal(409, "decided"):
        cast.owner.api.post(f"/requests/{id}/approve", {})
    lapse_overdue_requests()
    state = "withdrawn" if cause == "withdrawn" else "lapsed"
    assert AccessRequest.objects.get().state == state
    assert len(read(cast.team, f"access_request_{state}")) == 1
