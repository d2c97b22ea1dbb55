from datetime import timedelta

import pytest
from django.utils import timezone

from accounts.models import Key, User
from argon_client.resources import Rights, Role
from teams.actions.removal import close_lapsed_accounts
from tests.audit.logs import read
from tests.cast import TEAM_NAME, join, new_team, refusal
from vaults.models import Vault


def system_admins(cast):
    (group,) = [group for group in cast.owner.api.get("/groups") if group["is_system"]]
    return set(group["members"])


def test_system_admins_follows_the_roles_and_nobody_edits_it(cast):
    cast.admin.members.change_role(cast.member.target, Role.ADMIN)
    cast.owner.members.change_role(cast.admin.target, Role.MANAGER)
    assert system_admins(cast) == {str(cast.owner.id), str(cast.member.id)}
    assert [event["severity"] for event in read(cast.team, "admin_promoted")] == ["critical"]
    for path in ("", f"/members/{cast.member.id}"):
        with refusal(403):
            cast.owner.api.delete(f"/groups/{cast.owner.groups.admins().id}{path}")


def test_only_the_owner_demotes_or_removes_an_admin_and_nobody_the_owner(cast):
    second = cast.add("second", Role.ADMIN)
    for actor, subject in [(cast.admin, second), (cast.admin, cast.admin), (cast.owner, cast.owner)]:
        with refusal(403):
            actor.api.put(f"/members/{subject.id}/role", {"role": Role.MEMBER})
        with refusal(403):
            actor.api.post(f"/members/{subject.id}/removal", {})
    with refusal(403):
        cast.owner.api.put(f"/members/{second.id}/role", {"role": Role.OWNER})
    cast.owner.members.change_role(second.target, Role.MEMBER)
    cast.owner.members.remove(cast.admin.target)
    assert system_admins(cast) == {str(cast.owner.id)}


def test_a_promotion_makes_no_key_stale(cast):
    cast.admin.members.change_role(cast.manager.target, Role.ADMIN)
    assert not Key.objects.filter(stale=True, current=True).exists()
    cast.manager.signed_in_again().groups.create("Made through the admins key")


@pytest.fixture
def leaver(cast):
    person = cast.manager
    person.shared = person.entries.create(person.vaults.create("Ops"), "Shared", password="team")
    person.own = person.entries.create(person.personal_vault, "Own", password="mine")
    return person


def test_removal_ends_sessions_and_leaves_only_personal_vaults_to_read(cast, leaver):
    cast.admin.members.remove(leaver.target, heir=cast.member.target)
    with refusal(401):
        leaver.api.get("/me")
    assert cast.member.entries.open(leaver.shared.id).details["password"] == "team"
    former = leaver.signed_in_again()
    assert [each.title for each in former.entries.all()] == ["Own"]
    (own,) = former.entries.open_many([leaver.own.id], purpose="export")
    assert own.details["password"] == "mine"
    with refusal(403):
        former.entries.save(own, password="changed")
    with refusal(403):
        former.api.get("/members")


def test_a_former_members_vaults_go_after_30_days_and_their_versions_still_verify(cast, leaver):
    cast.admin.members.remove(leaver.target)
    for days, vaults in [(29, 1), (30, 0)]:
        User.objects.filter(id=leaver.id).update(removed_at=timezone.now() - timedelta(days=days))
        close_lapsed_accounts()
        assert Vault.objects.filter(owner=leaver.id).count() == vaults
    with refusal(400, "wrong_password"):
        leaver.signed_in_again()
    assert cast.owner.entries.open(leaver.shared.id).author == leaver.name


def test_only_a_former_member_gives_up_their_entries_to_be_invited_again(cast, leaver):
    cast.admin.members.remove(leaver.target)
    link = cast.admin.invites.create(leaver.email).link
    for attempt in (link, cast.outsider.invites.create(leaver.email).link):
        with refusal(409, "former_account"):
            join(cast.site, attempt, "Anyone")
    with refusal(409, "former_account"):
        new_team(cast.site, "Another", "Anyone", leaver.email)
    former = leaver.signed_in_again()
    assert former.entries.open(leaver.own.id).details["password"] == "mine"

    assert former.pages.post("/profile/close").status_code == 400
    assert former.pages.post("/profile/close", {"understood": "on"}).status_code == 302
    assert not Vault.objects.filter(owner=leaver.id).exists()
    back = join(cast.site, link, "Back")
    assert back.id != leaver.id
    assert back.signed_in_again().entries.all() == []


def test_a_former_member_with_nothing_to_export_is_invited_again_at_once(cast):
    cast.admin.members.remove(cast.member.target)
    assert join(cast.site, cast.admin.invites.create(cast.member.email).link, "Back").id != cast.member.id


def test_passing_on_a_vault_takes_it_from_its_former_owner(cast, leaver):
    cast.admin.vaults.change_owner(leaver.shared.container, cast.member.target)
    with refusal(404):
        leaver.entries.open(leaver.shared.id)
    assert cast.member.key_of(leaver.shared.container).generation == 2


def test_deleting_the_team_leaves_personal_vaults_and_other_teams(cast, leaver):
    leaver.grants.give(leaver.shared.container, leaver.groups.create("Engineering"), Rights.EDIT)
    link = leaver.invites.create("new@example.com").link
    cast.add("waiting", confirmed=False)
    with refusal(400):
        cast.owner.api.post("/team/deletion", {"name": "Another name"})
    cast.owner.api.post("/team/deletion", {"name": TEAM_NAME})
    assert [each.title for each in leaver.signed_in_again().entries.all()] == ["Own"]
    with refusal(400, "bad_link"):
        join(cast.site, link, "Late")
    assert len(cast.outsider.api.get("/members")) == 1
    assert [event["severity"] for event in read(cast.team, "team_deleted")] == ["critical"]
