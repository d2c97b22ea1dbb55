"""Access requests, the access review and the mark "change due"."""

from argon_client.resources import Rights
from tests.browser.lost_answers.changes import Change, choose, confirm, each_of, fill, play, press
from tests.browser.lost_answers.stock import having, mias_grant, ops, router, titles_for
from vaults.models import AccessRequest, Entry, Grant, Vault
from vaults.oversight.access_requests.actions import request_access, set_requestable
from vaults.oversight.change_due.actions import mark_change_due


def requests_on(scene):
    set_requestable(actor=scene["owner"].actor, vault_id=scene["ops"].id, requestable=True)


def mias_request(scene):
    request_access(actor=scene["member"].actor, vault_id=scene["ops"].id, rights=1, hours=1, reason="Why")


def opened_by_mia(scene):
    scene["member"].entries.open(scene["router"].id)


def marked(scene):
    mark_change_due(actor=scene["owner"].actor, user_id=scene["member"].id)


CHANGES = [
    Change(
        route="POST /vaults/{vault}/requestable",
        given=having(ops),
        at="/vaults/{ops.id}/access",
        send=[press("Turn requests on")],
        shows="Requests are on",
        event="access_requests_switched",
        holds=lambda scene: Vault.objects.get(name="Ops").requestable,
    ),
    Change(
        route="POST /requests",
        by="member",
        given=having(ops, requests_on),
        at="/requests",
        prepare=[choose("Access", "Can view"), fill("Reason", "First")],
        send=[press("Send request")],
        alter=[choose("Access", "Can edit"), fill("Reason", "Second")],
        shows="“First”",
        event="access_requested",
        holds=lambda scene: (
            AccessRequest.objects.values_list("reason", "rights").get() == ("First", Rights.VIEW)
        ),
    ),
    Change(
        route="POST /requests/{request}/withdraw",
        by="member",
        given=having(ops, requests_on, mias_request),
        at="/requests",
        send=[press("Withdraw")],
        shows="Request withdrawn.",
        event="access_request_withdrawn",
    ),
    Change(
        route="POST /requests/{request}/refuse",
        given=having(ops, requests_on, mias_request),
        at="/requests",
        send=[press("Refuse")],
        shows="Request refused.",
        event="access_request_refused",
    ),
    Change(
        route="POST /v1/requests/{request}/approve",
        given=having(ops, router, requests_on, mias_request),
        at="/requests",
        send=[press("Approve")],
        shows="Approved the request of Mia Member.",
        event="access_request_approved",
        holds=lambda scene: titles_for(scene["member"]) == ["Router"],
    ),
    Change(
        route="POST /v1/grants/{grant}/review",
        given=having(ops, mias_grant),
        at="/access-review/{ops.id}",
        send=[press("Revoke"), confirm("Revoke")],
        shows="Nothing in this vault is granted to anyone.",
        event="grant_reviewed",
        holds=lambda scene: not Grant.objects.exists(),
    ),
    Change(
        route="POST /access-review/{vault}/finish",
        given=having(ops, mias_grant),
        at="/access-review/{ops.id}",
        send=[press("Keep the remaining 1 and finish")],
        shows="The review is recorded.",
        event="access_reviewed",
    ),
    Change(
        route="POST /team/members/{member}/change-due",
        given=having(ops, router, mias_grant, opened_by_mia),
        at="/team/members/{member.id}",
        send=[press("Mark 1 as “change due”")],
        shows="Marked 1 entry “change due”.",
        event="change_due_marked",
    ),
    Change(
        route="POST /entries/{entry}/change-due/dismiss",
        given=having(ops, router, mias_grant, opened_by_mia, marked),
        at="/entries/{router.id}",
        send=[press("Dismiss mark"), confirm("Dismiss mark")],
        shows="Nothing is due",
        event="change_due_dismissed",
        holds=lambda scene: Entry.objects.get().change_due_at is None,
    ),
]


@each_of(CHANGES)
def test_a_lost_answer_leaves_one_effect_and_a_true_screen(scene, change):
    play(scene, change)
