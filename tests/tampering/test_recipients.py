"""A key is sealed only for whom the user chose, and a name is signed only on its owner's word."""

from dataclasses import replace
from uuid import uuid4

import pytest

from accounts.keys.profiles import signed_profile
from accounts.models import Envelope, Key, User
from argon_client.format.statements import sign_statement
from argon_client.resources import Offer
from teams.models import Group
from tests.audit.logs import read
from tests.tampering.devices import refusing
from tests.tampering.writer import current
from vaults.models import Vault, Version


def claim(person, name, address, *, vouched):
    """`vouched` stands for a profile that the server stored itself, as version 0.1.0 would any."""
    profile = sign_statement("profile", {"subject": person.id, "name": name, "address": address}, person.key)
    key = current(person)
    key.profile = profile
    if vouched:
        key.vouch_for_profile(profile)
    key.save()


def test_a_grant_is_not_sealed_for_someone_shown_under_anothers_name(cast, ops, device_of):
    with refusing("belongs to .?Mia Member"):
        device_of(cast.owner).grant(ops, replace(cast.admin.target, id=cast.member.id))


@pytest.mark.parametrize("change", ["join", "invite", "rename", "grant"])
def test_a_group_is_used_only_under_its_certified_name(cast, ops, device_of, change):
    shown = replace(cast.owner.groups.create("Production"), name="Interns")
    Group.objects.filter(id=shown.id).update(name="Interns")
    device, before = device_of(cast.owner), Envelope.objects.count()
    with refusing("belongs to .?Production"):
        {
            "join": lambda: device.add_to_group(shown, cast.member.target),
            "invite": lambda: device.invite(groups=[shown]),
            "rename": lambda: device.rename_group(shown, "Summer interns"),
            "grant": lambda: device.grant(ops, shown),
        }[change]()
    assert Envelope.objects.count() == before


@pytest.mark.parametrize("vouched", [False, True])
def test_a_profile_does_not_make_one_member_pass_for_another(cast, device_of, vouched):
    member, admin = cast.member, cast.admin
    claim(member, admin.name, admin.email, vouched=vouched)
    User.objects.filter(id=admin.id).update(name="Gone", email="gone@example.com")
    User.objects.filter(id=member.id).update(name=admin.name, email=admin.email)
    with refusing("belongs to .?Mia Member member@"):
        device_of(cast.owner).name_contact(replace(admin.target, id=member.id), cast.owner.personal_vault)


def test_a_borrowed_name_counts_only_beside_ones_own_address(cast, ops, device_of):
    cast.member.members.rename_self(cast.admin.name)
    device = device_of(cast.owner)
    with refusing("has taken another member"):
        device.grant(ops, replace(cast.member.target, address=""))
    device.grant(ops, cast.member.target)
    device.grant(ops, replace(cast.admin.target, address=""))


def test_an_author_is_not_shown_under_a_borrowed_name(cast, ops, device_of):
    cast.owner.grants.give(ops, cast.member.target, 3)
    entry = cast.member.entries.create(ops, "Root")
    cast.member.members.rename_self("Mia Married")
    assert device_of(cast.admin).author_of(entry) == "Mia Married"
    cast.member.members.rename_self(cast.owner.name)
    assert device_of(cast.admin).author_of(entry) == "Mia Member"


def test_a_rename_signs_no_address_that_the_server_made_up(cast, device_of):
    device = device_of(cast.member)
    User.objects.filter(id=cast.member.id).update(email="writer@example.org")
    device.rename_self("Mia Married")
    assert signed_profile(current(cast.member)) == ("Mia Married", "member@example.com")


def test_confirming_seals_nothing_that_the_invite_does_not_list(cast, ops, device_of):
    other = cast.owner.vaults.create("Other")
    newcomer = cast.add("waiting", confirmed=False, grants=[Offer(ops)])
    real = Envelope.objects.get(holder__kind="invite")
    planted = Envelope.objects.create(key=current(other), holder=real.holder, blob=real.blob)
    device = device_of(cast.owner)
    with refusing("does not give"):
        device.confirm(newcomer)
    planted.delete()
    device.confirm(newcomer)


def test_re_keying_leaves_out_a_planted_holder_and_reports_it(cast, ops, device_of):
    leaving = cast.owner.grants.give(ops, cast.auditor.target)
    real = Envelope.objects.get(key__subject_id=ops.id, holder__subject_id=cast.auditor.id)
    uncertified = Key.objects.create(
        id=uuid4(), team_id=cast.team, kind="user", subject_id=uuid4(), generation=1
    )
    for holder in (current(cast.member), uncertified):
        Envelope.objects.create(key=real.key, holder=holder, blob=real.blob)
    device_of(cast.owner).revoke(leaving)
    assert current(ops).generation == 2
    assert {each.holder.subject_id for each in current(ops).envelopes.all()} == {
        cast.owner.id,
        cast.owner.admins(),
    }
    dropped = {
        (each["severity"], each["metadata"]["holder"]) for each in read(cast.team, "key_holder_dropped")
    }
    assert dropped == {("critical", "Mia Member"), ("critical", "an unknown key")}


def test_an_heir_gets_no_vault_that_the_leaver_never_held(cast, device_of):
    board = cast.admin.vaults.create("Board")
    Vault.objects.filter(id=board.id).update(owner=cast.manager.id)
    with refusing("never shared with them"):
        device_of(cast.owner).remove_member(cast.manager.target, cast.member.target)


def test_one_version_is_refused_in_place_of_another(cast, ops, device_of):
    entry = cast.owner.entries.save(
        cast.owner.entries.create(ops, "Root", password="first"), password="second"
    )
    Version.objects.filter(number=1).update(number=3)
    device = device_of(cast.admin)
    with refusing("signature"):
        device.open(entry, 3)
    device.open(entry, 2)
