import pytest
from django.utils import timezone

from accounts.models import Envelope, Key
from argon_client.flows import joining
from argon_client.flows.joining import Newcomer
from argon_client.resources import Offer, Rights, Role
from teams.actions.setup import make_setup_link, setup_link_if_needed
from teams.models import Invite, Team
from tests.audit.logs import read
from tests.cast import MASTER_PASSWORD, InProcess, join, refusal
from vaults.actions.expiry import sweep_every_team


@pytest.fixture
def vault(cast):
    vault = cast.admin.vaults.create("Ops")
    cast.admin.entries.create(vault, "Root")
    return vault


@pytest.fixture
def managers_grant(cast, vault):
    return cast.admin.grants.give(vault, cast.manager.target, Rights.MANAGE)


@pytest.fixture
def invite(cast, vault, managers_grant):
    return cast.manager.invites.create("new@example.com", Role.AUDITOR, grants=[Offer(vault)])


def set_up(link, email):
    newcomer = Newcomer("Owner", MASTER_PASSWORD)
    joining.set_up(InProcess().api(), link, team_name="Team", email=email, newcomer=newcomer)


def test_a_set_up_link_works_once_and_first_run_links_only_until_there_is_a_team(db):
    first, spare, further = setup_link_if_needed(), setup_link_if_needed(), make_setup_link()
    set_up(first, "one@example.com")
    assert setup_link_if_needed() is None
    for link in (first, spare, first[:-1]):
        with refusal(400, "bad_link"):
            set_up(link, "two@example.com")
    with refusal(409, "exists"):
        set_up(further, " ONE@example.com")
    set_up(further, "two@example.com")
    assert Team.objects.count() == 2


def test_looking_uses_nothing_up_and_a_used_link_opens_nothing(cast, invite):
    typed = invite.code.lower().replace("-", " ")
    assert cast.site.api().post("/join/look", {"code": typed})["email"] == "new@example.com"
    assert [each.title for each in join(cast.site, invite.link, "New").entries.all()] == ["Root"]
    with refusal(400, "bad_link"):
        join(cast.site, invite.link, "Again")
    assert not Invite.objects.exists()
    assert not Envelope.objects.filter(holder__kind="invite").exists()
    assert not Key.objects.filter(stale=True, current=True).exists()


def test_an_address_is_invited_once_and_not_if_it_is_in_the_team(cast, invite):
    for address in (" NEW@example.com", "Member@Example.com"):
        with refusal(409, "exists"):
            cast.admin.invites.create(address)


def test_an_address_in_another_team_shows_only_to_its_holder(cast):
    invite = cast.admin.invites.create(cast.outsider.email)
    with refusal(409, "exists"):
        join(cast.site, invite.link, "Twice")


def cancel(cast, invite, managers_grant):
    cast.manager.invites.cancel(invite.id)


def let_expire(cast, invite, managers_grant):
    Invite.objects.update(expires_at=timezone.now())
    sweep_every_team()


def demote_inviter(cast, invite, managers_grant):
    cast.admin.members.change_role(cast.manager.target, Role.MEMBER)


def remove_inviter(cast, invite, managers_grant):
    cast.admin.members.remove(cast.manager.target)


def reduce_inviters_grant(cast, invite, managers_grant):
    cast.admin.grants.change(managers_grant, Rights.EDIT)


@pytest.mark.parametrize("end", [cancel, let_expire, demote_inviter, remove_inviter, reduce_inviters_grant])
def test_an_ended_invite_opens_nothing_and_what_it_held_is_re_keyed(cast, vault, invite, managers_grant, end):
    end(cast, invite, managers_grant)
    with refusal(400, "bad_link"):
        join(cast.site, invite.link, "New")
    cast.admin.rekey()
    assert cast.admin.key_of(vault).generation == 2
    assert not Envelope.objects.filter(holder__kind="invite").exists()


def test_an_invite_can_be_cancelled_but_not_resent_between_its_expiry_and_the_sweep(cast, invite):
    Invite.objects.update(expires_at=timezone.now())
    with refusal(409):
        cast.manager.api.post(f"/invites/{invite.id}/resend", {})
    cast.manager.invites.cancel(invite.id)
    assert read(cast.team, "access_denied") == []


def test_a_pending_invite_follows_a_re_keying(cast, vault, invite):
    cast.admin.grants.revoke(cast.admin.grants.give(vault, cast.member.target))
    cast.admin.entries.create(vault, "Later")
    assert {each.title for each in join(cast.site, invite.link, "New").entries.all()} == {"Root", "Later"}


def test_a_waiting_member_whose_inviter_is_removed_is_confirmed_with_nothing(cast, invite):
    newcomer = join(cast.site, invite.mailed_link, "New")
    cast.admin.members.remove(cast.manager.target)
    assert newcomer.api.get(f"/members/{newcomer.id}/confirmation")["locked"] is None
    cast.admin.members.confirm(cast.admin.members.waiting(newcomer.id))
    team = newcomer.api.get("/team")
    assert (team["confirmed"], team["role"], newcomer.api.get("/entries")["count"]) == (True, Role.MEMBER, 0)
    assert len(read(cast.team, "invite_voided")) == 1


def test_a_grant_revoked_while_waiting_is_not_sealed_on_confirmation(cast, vault, invite):
    newcomer = join(cast.site, invite.mailed_link, "New")
    grants = cast.admin.api.get(f"/access/{vault.id}")["grants"]
    cast.admin.grants.revoke(next(grant["id"] for grant in grants if grant["target"] == str(newcomer.id)))
    joining.enter_access_key(newcomer, invite.access_key)
    assert not Envelope.objects.filter(key__subject_id=vault.id, holder__subject_id=newcomer.id).exists()


def test_the_managers_key_lets_nobody_confirm_themselves(cast):
    waiting = cast.add("waiting", Role.ADMIN, confirmed=False)
    request = cast.admin.members.waiting(waiting.id).request
    with refusal(403):
        waiting.api.post(
            f"/members/{waiting.id}/confirmation", {"certificate": cast.manager.certify(request)}
        )


def test_an_invite_follows_new_role_and_group_keys_before_and_after_it_is_accepted(cast, vault):
    group = cast.owner.groups.create("Engineering")
    cast.owner.grants.give(vault, group)
    entry = cast.owner.entries.create(cast.owner.vaults.create("Board"), "Granted")
    invite = cast.owner.invites.create("new@example.com", Role.MANAGER, groups=[group], grants=[Offer(entry)])
    cast.owner.members.remove(cast.admin.target)
    newcomer = join(cast.site, invite.mailed_link, "New")
    cast.owner.members.remove(cast.manager.target)
    cast.owner.grants.revoke(cast.owner.grants.give(entry, cast.member.target))
    cast.owner.entries.create(vault, "Later")
    cast.owner.entries.save(entry, title="Changed")

    joining.enter_access_key(newcomer, invite.access_key)
    assert {each.title for each in newcomer.entries.all()} == {"Root", "Later", "Changed"}
    assert newcomer.managers_key().generation == 3
    assert read(cast.team, "key_holder_dropped") == []
