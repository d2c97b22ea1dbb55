"""What a caller who asks is told before a change of access. Every sentence is worked out by hand."""

from datetime import UTC, datetime
from uuid import uuid4

import pytest

from accounts.models import User
from argon_client.resources import Offer, Rights, Role
from teams.models import Group, GroupMember, Invite, Membership
from tests.audit.logs import read
from tests.cast import refusal
from tests.queries import queries_run
from vaults.models import AccessRequest, Grant, Vault
from vaults.oversight.access_requests.actions import request_access, set_requestable
from vaults.side_effects.asking import stamp

VIEW, EDIT, MANAGE = Rights
IN_2098, IN_2099 = datetime(2098, 1, 1, tzinfo=UTC), datetime(2099, 1, 1, tzinfo=UTC)
ADA_LIMITED = "Ada Admin (Admin) will have only “Can view” on Ops."
ADA_FREED = "Ada Admin (Admin) will get more access: “Can manage” on Ops."


@pytest.fixture
def ops(cast):
    return cast.manager.vaults.create("Ops")


@pytest.fixture
def staff(cast, ops):
    """An empty group that can view Ops."""
    group = cast.manager.groups.create("Staff")
    cast.manager.grants.give(ops, group, VIEW)
    return group


@pytest.fixture
def asking(monkeypatch):
    """Makes someone's client ask about side effects from here on, as a browser does."""

    def begin(person, **consent):
        call = type(person.api).call

        def asks(method, path, body=None, **query):
            return call(person.api, method, path, body, **query, ask="true", **consent)

        monkeypatch.setattr(person.api, "call", asks)
        return person

    return begin


def state():
    return [
        set(Grant.objects.values_list("id", "rights", "expires_at")),
        set(GroupMember.objects.values_list("group", "user")),
        set(Membership.objects.values_list("user", "role")),
        set(Vault.objects.values_list("id", "owner")),
        set(Invite.objects.values_list("id")),
    ]


def told(change, *arguments, **options):
    """What the change is held back with. Nothing may have changed."""
    before = state()
    with refusal(409, "side_effects") as caught:
        change(*arguments, **options)
    assert state() == before
    return str(caught.value)


def shown(grant_id):
    return Grant.objects.get(id=grant_id).stamp


def test_taking_the_expiry_off_a_grant_names_the_standing_one_that_goes(cast, ops, asking):
    cast.owner.grants.give(ops, cast.member.target, MANAGE)
    timed = cast.manager.grants.give(ops, cast.member.target, VIEW, expires_at=IN_2099)
    assert told(asking(cast.manager, shown=shown(timed)).grants.change, timed, VIEW) == (
        "Mia Member loses the grant “Can manage” on Ops with no expiry, which Olive Owner gave."
    )


def test_a_caller_who_does_not_ask_replaces_it_and_the_log_names_both_grants(cast, ops):
    cast.owner.grants.give(ops, cast.member.target, MANAGE)
    timed = cast.manager.grants.give(ops, cast.member.target, VIEW, expires_at=IN_2099)
    cast.manager.grants.change(timed, VIEW)
    assert Grant.objects.values_list("rights", "expires_at").get() == (VIEW, None)
    assert [(event["action"], event["metadata"]["before"]) for event in read(cast.team)[-2:]] == [
        ("grant_revoked", "Can manage"),
        ("grant_changed", "Can view until 2099-01-01 00:00 UTC"),
    ]


def test_a_new_grant_names_the_one_of_its_sort_and_is_silent_beside_the_other_sort(cast, ops, asking):
    cast.owner.grants.give(ops, cast.member.target, EDIT, expires_at=IN_2099)
    give = asking(cast.manager).grants.give
    assert told(give, ops, cast.member.target, VIEW, expires_at=IN_2098) == (
        "Mia Member loses the grant “Can edit” on Ops until 2099-01-01 00:00 UTC, which Olive Owner gave."
    )
    give(ops, cast.member.target, VIEW)
    assert Grant.objects.count() == 2


def test_a_grant_that_a_teammate_changed_since_it_was_shown_is_named(cast, ops, asking):
    grant = cast.manager.grants.give(ops, cast.member.target, VIEW)
    manager = asking(cast.manager, shown=shown(grant))
    cast.owner.grants.change(grant, MANAGE)
    news = "Mia Member loses the grant “Can manage” on Ops with no expiry, which Olive Owner gave."
    assert told(manager.grants.change, grant, EDIT) == news
    assert told(manager.grants.revoke, grant) == news
    assert told(manager.api.post, f"/grants/{grant}/review", {"keep": False}) == news
    asking(cast.manager, shown=shown(grant)).grants.revoke(grant)
    assert not Grant.objects.exists()


def test_an_agreement_holds_only_for_the_side_effects_that_were_told(cast, ops, staff):
    grant = Grant.objects.get().id
    path = f"/v1/grants/{grant}?ask=true&shown={shown(grant)}&agreed="
    cast.manager.groups.add(staff, cast.admin.target)
    first = cast.manager.pages.delete(path).json()
    assert first["message"] == ADA_FREED

    cast.manager.groups.add(staff, cast.owner.target)
    second = cast.manager.pages.delete(path + first["details"]["id"]).json()
    assert second["message"] == (
        "Ada Admin (Admin) and Olive Owner (Owner) will get more access: “Can manage” on Ops."
    )
    assert cast.manager.pages.delete(path + second["details"]["id"]).status_code == 204


def test_an_approval_names_the_grant_that_it_replaces_unless_that_was_shown(cast, ops, asking):
    set_requestable(actor=cast.manager.actor, vault_id=ops.id, requestable=True)
    request = request_access(actor=cast.member.actor, vault_id=ops.id, rights=EDIT, hours=4, reason="Outage")
    grant = cast.owner.grants.give(ops, cast.member.target, VIEW, expires_at=IN_2098)
    manager = asking(cast.manager, shown=shown(grant))
    cast.owner.grants.change(grant, VIEW, expires_at=IN_2099)

    def build(bundle):
        bundle.envelopes += manager.seal_for(cast.member.target, [manager.key_to_share(ops)])
        return {"replaces": grant}

    assert told(manager.change, "POST", f"/requests/{request}/approve", build) == (
        "Mia Member loses the grant “Can view” on Ops until 2099-01-01 00:00 UTC, which Olive Owner gave."
    )
    asking(cast.manager, shown=shown(grant)).change("POST", f"/requests/{request}/approve", build)
    assert AccessRequest.objects.get().state == "approved"


def test_deleting_a_group_names_its_grants_if_they_are_not_those_shown(cast, ops, staff, asking):
    manager = asking(cast.manager, shown=stamp(Grant.objects.all()))
    cast.owner.grants.change(Grant.objects.get().id, EDIT)
    assert told(manager.groups.delete, staff) == (
        "Staff loses the grant “Can edit” on Ops with no expiry, which Olive Owner gave."
    )


def test_a_grant_to_an_admin_an_owner_or_their_group_limits_them(cast, ops, asking):
    group = cast.manager.groups.create("Staff")
    for person in (cast.admin, cast.member):
        cast.manager.groups.add(group, person.target)
    give = asking(cast.manager).grants.give
    assert told(give, ops, cast.admin.target, VIEW) == ADA_LIMITED
    assert told(give, ops, group, VIEW) == ADA_LIMITED
    assert (
        told(give, ops, cast.manager.target, EDIT) == "You (vault’s owner) will have only “Can edit” on Ops."
    )
    assert told(give, ops, cast.manager.groups.admins(), VIEW) == (
        "Ada Admin (Admin) and Olive Owner (Owner) will have only “Can view” on Ops."
    )


def test_nothing_is_asked_where_rights_go_as_expected(cast, ops, staff, asking):
    limit = cast.owner.grants.give(ops, cast.owner.target, EDIT)
    manager = asking(cast.manager, shown=shown(limit))
    manager.grants.change(limit, VIEW)
    manager.grants.give(ops, cast.admin.target, MANAGE)
    for person in (cast.admin, cast.owner, cast.member):
        manager.groups.add(staff, person.target)
    manager.groups.remove(staff, cast.owner.target)
    assert set(GroupMember.objects.values_list("user", flat=True)) == {cast.admin.id, cast.member.id}


def test_joining_a_group_limits_an_admin_and_each_way_out_of_it_raises_them(cast, ops, staff, asking):
    grant = Grant.objects.get()
    manager = asking(cast.manager, shown=grant.stamp)
    assert told(manager.groups.add, staff, cast.admin.target) == ADA_LIMITED
    cast.owner.groups.add(staff, cast.admin.target)
    assert told(manager.groups.remove, staff, cast.admin.target) == ADA_FREED
    assert told(manager.groups.delete, staff) == ADA_FREED
    assert told(manager.grants.revoke, grant.id) == ADA_FREED
    assert told(manager.api.post, f"/grants/{grant.id}/review", {"keep": False}) == ADA_FREED


def test_whoever_gains_a_position_stays_limited_by_their_grants(cast, ops, staff, asking):
    cast.manager.groups.add(staff, cast.member.target)
    owner, mia = asking(cast.owner), cast.member.target
    limited = "Mia Member ({}) will have only “Can view” on Ops.".format
    assert told(owner.members.change_role, mia, Role.ADMIN) == limited("Admin")
    assert told(owner.members.transfer_ownership, mia) == limited("Owner")
    assert told(owner.vaults.change_owner, ops, mia) == limited("vault’s owner")
    assert told(owner.members.remove, cast.manager.target, heir=mia) == limited("vault’s owner")
    cast.manager.groups.add(staff, cast.admin.target)
    assert told(owner.members.transfer_ownership, cast.admin.target) == ADA_LIMITED.replace(
        "(Admin", "(Owner"
    )


def test_an_invite_as_admin_is_limited_by_its_groups_and_grants(cast, ops, staff, asking):
    wiki = cast.owner.vaults.create("Wiki")
    terms = {"groups": [staff], "grants": [Offer(wiki, EDIT, hours=4)]}
    create = asking(cast.owner).invites.create
    assert told(create, "new@example.com", Role.ADMIN, **terms) == (
        "Each Admin whom you invite will have only “Can edit” on Wiki. "
        "Each Admin whom you invite will have only “Can view” on Ops."
    )
    create("new@example.com", Role.MANAGER, **terms)


def test_invited_and_unconfirmed_admins_count(cast, ops, asking):
    group = cast.owner.groups.create("Staff")
    cast.owner.invites.create("new@example.com", Role.ADMIN, groups=[group])
    cast.add("waiting", Role.ADMIN, confirmed=False, groups=[group])
    assert told(asking(cast.manager).grants.give, ops, group, VIEW) == (
        "Waiting (Admin) and new@example.com (Admin) will have only “Can view” on Ops."
    )


def test_what_happens_only_at_an_expiry_is_told_with_its_time(cast, ops, asking):
    cast.owner.grants.give(ops, cast.admin.target, MANAGE, expires_at=IN_2099)
    assert told(asking(cast.manager).grants.give, ops, cast.admin.target, VIEW) == (
        "Ada Admin (Admin) will have only “Can view” on Ops, from 2099-01-01 00:00 UTC."
    )
    limit = cast.owner.grants.give(ops, cast.owner.target, VIEW)
    assert told(asking(cast.manager, shown=shown(limit)).grants.change, limit, VIEW, expires_at=IN_2098) == (
        "Olive Owner (Owner) will get more access: “Can manage” on Ops, from 2098-01-01 00:00 UTC."
    )


def test_revoking_a_grant_on_a_vault_uncovers_a_limit_inside_it(cast, ops, asking):
    folder = cast.manager.vaults.create_folder(ops, "Staging")
    for resource in (folder, cast.manager.entries.create(folder, "Router")):
        cast.manager.grants.give(resource, cast.admin.target, VIEW)
    cast.manager.grants.give(cast.manager.entries.create(ops, "Switch"), cast.admin.target, VIEW)
    grant = cast.manager.grants.give(ops, cast.admin.target, MANAGE)
    assert told(asking(cast.manager, shown=shown(grant)).grants.revoke, grant) == (
        "Ada Admin (Admin) will have only “Can view” on a login in Ops and Ops / Staging."
    )


def test_deleting_a_folder_ends_its_limit_but_not_that_of_an_entry_in_it(cast, ops, asking):
    folder = cast.manager.vaults.create_folder(ops, "Staging")
    for resource in (folder, cast.manager.entries.create(folder, "Router")):
        cast.manager.grants.give(resource, cast.admin.target, VIEW)
    assert told(asking(cast.manager).vaults.delete, folder) == (
        "Ada Admin (Admin) will get more access: “Can manage” on Ops / Staging."
    )


def test_the_preview_of_a_move_names_admins_who_are_limited_at_only_one_end(cast, ops):
    here, there = cast.manager.vaults.create_folders(ops, ["Here", "There"])
    entry = cast.manager.entries.create(here, "Router")
    cast.manager.grants.give(here, cast.owner.target, VIEW)
    cast.manager.grants.give(there, cast.admin.target, EDIT)
    move = {"entries": [entry.id], "vault": ops.id, "folder": there.id}
    effect = cast.manager.api.post("/entries/move/preview", move)
    names = [[each["name"] for each in effect[side]] for side in ("gain", "lose", "limited", "freed")]
    assert names == [[], [], ["Ada Admin"], ["Olive Owner"]]


def test_someone_who_manages_one_folder_learns_no_name_above_it_and_others_learn_nothing(cast, ops, asking):
    folder = cast.manager.vaults.create_folder(ops, "Staging")
    cast.manager.grants.give(folder, cast.member.target, MANAGE)
    assert told(asking(cast.member).grants.give, folder, cast.admin.target, VIEW) == (
        "Ada Admin (Admin) will have only “Can view” on Staging."
    )
    limit = cast.manager.grants.give(ops, cast.admin.target, VIEW)
    for person in (cast.member, cast.outsider):
        with refusal(404):
            asking(person).grants.revoke(limit)


def test_a_grant_on_an_entry_in_the_trash_limits_too(cast, ops, asking):
    group, entry = cast.manager.groups.create("Staff"), cast.manager.entries.create(ops, "Old")
    cast.manager.grants.give(entry, group, VIEW)
    cast.manager.entries.trash(entry.id)
    news = told(asking(cast.owner).groups.add, group, cast.admin.target)
    assert news.startswith("Ada Admin (Admin) will have only “Can view” on ")


def test_an_invite_that_would_end_is_told(cast, asking):
    wiki = cast.owner.vaults.create("Wiki")
    grant = cast.owner.grants.give(wiki, cast.manager.target, MANAGE)
    cast.manager.invites.create("new@example.com", grants=[Offer(wiki)])
    assert told(asking(cast.owner, shown=shown(grant)).grants.revoke, grant) == (
        "An invite that Max Manager made will end, since they can no longer give what it holds."
    )


def test_a_large_team_takes_no_more_queries_and_gets_a_short_answer(cast, ops, staff):
    cast.manager.groups.add(staff, cast.admin.target)

    def leave():
        with queries_run() as queries:
            answer = cast.manager.pages.delete(f"/v1/groups/{staff.id}/members/{cast.admin.id}?ask=true")
        return len(queries), answer.json()["message"]

    leave()
    few, _ = leave()
    team = {"team_id": cast.team}
    users = User.objects.bulk_create(User(id=uuid4(), name=f"P{n}", **team) for n in range(2000))
    Membership.objects.bulk_create(
        Membership(user=user, role=Role.MEMBER if n % 40 else Role.ADMIN, **team)
        for n, user in enumerate(users)
    )
    groups = Group.objects.bulk_create(Group(id=uuid4(), name=f"G{n}", **team) for n in range(300))
    GroupMember.objects.bulk_create(
        GroupMember(user=user, group=groups[n % 300]) for n, user in enumerate(users)
    )
    vaults = Vault.objects.bulk_create(
        Vault(id=uuid4(), name=f"V{n:03}", personal=False, owner=users[n], **team) for n in range(500)
    )
    Grant.objects.bulk_create(
        Grant(vault=vault, group_id=group.id, rights=VIEW, granted_by=users[0], **team)
        for n, vault in enumerate(vaults)
        for group in (staff, *groups[n % 30 :: 30])
    )
    assert leave() == (
        few,
        "Ada Admin (Admin) will get more access: “Can manage” on "
        "Ops, V000, V001, V002, V003, V004, V005, V006 and 493 more.",
    )
