"""A device holds the server to what it has seen, until its user accepts a restore."""

from dataclasses import replace

import pytest

from accounts.models import Envelope, Key
from argon_client.format import keys
from argon_client.format.envelopes import seal
from argon_client.resources import Offer, Rights, Role
from tests.audit.logs import read
from tests.tampering.devices import refusing
from tests.tampering.writer import (
    current,
    delete_key,
    drop_latest_version,
    plant,
    plant_certified,
    plant_under,
    sealed,
    successor_of,
    undo_rekeying,
    undone_afterwards,
)
from vaults.models import Entry

ROLLED_BACK = "another than this device has seen"


@pytest.fixture(params=["vault", "folder"])
def place(request, cast, ops):
    return ops if request.param == "vault" else cast.owner.vaults.create_folder(ops, "AWS")


def test_a_device_that_saw_a_key_writes_under_no_older_one_until_it_accepts_a_restore(cast, place, device_of):
    entry = cast.owner.entries.create(place, "Root")
    cast.owner.grants.revoke(cast.owner.grants.give(place, cast.member.target))
    device = device_of(cast.admin)
    assert not device.warned_of_older_data()
    undo_rekeying(place)
    device.restart()
    assert device.warned_of_older_data()
    assert device.author_of(entry) == "Olive Owner", "Reading goes on."
    with refusing(ROLLED_BACK):
        device.create(place)
    with refusing(ROLLED_BACK):
        device.save(device.open(entry), "second")
    with refusing(ROLLED_BACK):
        device.grant(place, cast.auditor.target)

    device.accept_restore()
    assert cast.admin.entries.open(device.create(place)).title == "New"
    assert not device.warned_of_older_data()
    [event] = read(cast.team, "restore_accepted")
    assert (event["user_name"], event["metadata"]) == ("Ada Admin", {"restored_at": None})


def test_a_personal_vault_that_went_back_still_opens(cast, device_of):
    owner, vault = cast.member, cast.member.personal_vault
    entry = owner.entries.create(vault, "Bank")
    owner.emergency.revoke(owner.emergency.name_contact(cast.auditor.target, [vault], wait_days=3))
    device = device_of(owner)
    undo_rekeying(vault)
    device.restart()
    assert device.author_of(entry) == "Mia Member"
    with refusing(ROLLED_BACK):
        device.create(vault)


def test_a_device_remembers_a_re_keying_of_its_own_at_once(cast, place, device_of):
    device = device_of(cast.owner)
    device.revoke(device.grant(place, cast.member.target))
    undo_rekeying(place)
    with refusing(ROLLED_BACK):
        device.create(place)


def test_a_device_remembers_the_entry_key_that_it_replaced(cast, ops, device_of):
    entry = cast.owner.entries.create(ops, "Root")
    cast.owner.grants.give(entry, cast.auditor.target)
    device = device_of(cast.owner)
    device.revoke(device.grant(entry, cast.member.target))
    undo_rekeying(entry)
    with refusing(ROLLED_BACK):
        device.save(device.open(entry), "second")


def test_the_key_of_a_vault_that_a_device_made_cannot_be_swapped(cast, device_of):
    device = device_of(cast.owner)
    vault = device.create_vault()
    real = current(vault)
    Key.objects.filter(id=real.id).update(generation=9)
    key = keys.Key.generate(keys.Kind.VAULT, vault.id)
    plant(key, sealed(key, by=cast.member, to=cast.owner))
    delete_key(real)
    with refusing(ROLLED_BACK):
        device.create(vault)


def test_a_newer_vault_key_must_unwrap_down_to_the_remembered_one(cast, ops, device_of):
    device = device_of(cast.owner)
    key = successor_of(ops)
    plant(key, sealed(key, by=cast.member, to=cast.owner))
    device.restart()
    with refusing(ROLLED_BACK):
        device.create(ops)


def test_a_newer_folder_key_must_unwrap_down_to_the_remembered_one(cast, ops, device_of):
    secret, shared = cast.owner.vaults.create_folders(ops, ["Secret", "Shared"])
    cast.owner.grants.give(shared, cast.member.target)
    device = device_of(cast.owner)
    plant_under(secret, cast.member.key_of(shared))
    device.restart()
    with refusing(ROLLED_BACK):
        device.create(secret)


def test_a_device_that_missed_several_re_keyings_follows_them(cast, place, device_of):
    device = device_of(cast.admin)
    for _ in range(3):
        cast.owner.grants.revoke(cast.owner.grants.give(place, cast.member.target))
    device.restart()
    assert cast.owner.entries.open(device.create(place)).title == "New"
    assert not device.warned_of_older_data()


def test_nothing_is_sealed_for_a_group_key_that_was_replaced(cast, ops, device_of):
    group = cast.owner.groups.create("Engineering")
    cast.owner.groups.add(group, cast.member.target)
    with undone_afterwards():
        cast.owner.groups.remove(group, cast.member.target)
        device = device_of(cast.owner)
        undo_rekeying(group)
    device.restart()
    with refusing(ROLLED_BACK):
        device.grant(ops, group)


@pytest.fixture
def former_managers_key(cast):
    key = cast.manager.managers_key()
    cast.owner.members.change_role(cast.manager.target, Role.MEMBER)
    return key


def test_a_former_manager_gives_no_new_key_to_a_group_that_the_device_holds(
    cast, ops, former_managers_key, device_of
):
    group = cast.owner.groups.create("Engineering")
    device = device_of(cast.owner)
    key, managers = successor_of(group), cast.owner.trust.recipient(keys.Kind.MANAGERS, cast.team)
    envelope = seal(key, managers, cast.manager.key)
    plant_certified(key, envelope, issuer=former_managers_key, team=cast.team, name=group.name)
    device.restart()
    with refusing(ROLLED_BACK):
        device.grant(ops, group)


def test_a_former_manager_swaps_no_key_of_a_member_that_the_device_has_seen(
    cast, ops, former_managers_key, device_of
):
    device, member = device_of(cast.owner), cast.member
    device.grant(cast.owner.vaults.create("Earlier"), member.target)
    Key.objects.filter(subject_id=member.id).update(generation=9, certificate=None)
    key = keys.Key.generate(keys.Kind.USER, member.id)
    plant_certified(key, issuer=former_managers_key, team=cast.team, name=member.name, address=member.email)
    device.restart()
    with refusing(ROLLED_BACK):
        device.grant(ops, member.target)


def test_a_former_admins_own_line_of_admins_keys_gets_no_vault(cast, device_of):
    kept, admins = cast.admin.role_key(Role.ADMIN), cast.owner.groups.admins()
    cast.owner.members.change_role(cast.admin.target, Role.MEMBER)
    device = device_of(cast.manager)
    device.create_vault()
    Key.objects.filter(id=current(admins).id).update(generation=9)
    second = kept.successor()
    plant_certified(second, issuer=kept, team=cast.team, name=admins.name)
    plant_certified(second.successor(), issuer=second, team=cast.team, name=admins.name)
    device.restart()
    with refusing(ROLLED_BACK):
        device.create_vault()


@pytest.mark.parametrize("seen_by", ["viewing", "saving"])
def test_an_older_version_than_the_device_has_seen_comes_with_a_warning(cast, ops, device_of, seen_by):
    entry = cast.owner.entries.create(ops, "Root", password="leaked")
    device = device_of(cast.admin)
    if seen_by == "saving":
        device.save(device.open(entry), "changed")
    else:
        cast.owner.entries.save(entry, password="changed")
        device.open(entry)
    device.open(entry, 1)
    assert not device.warned_of_older_data(), "An earlier version that was asked for is no surprise."

    drop_latest_version(entry)
    device.restart()
    device.open(entry)
    assert device.warned_of_older_data()
    device.accept_restore()
    device.open(entry)
    assert not device.warned_of_older_data()
    assert Entry.objects.get().latest.number == 1


@pytest.mark.parametrize("change", ["revoke", "move", "confirm"])
def test_an_entry_that_others_re_keyed_since_it_was_viewed_raises_no_alarm(cast, ops, device_of, change):
    entry, folder = cast.owner.entries.create(ops, "Root"), cast.owner.vaults.create_folder(ops, "AWS")
    cast.owner.grants.give(entry, cast.auditor.target)
    device = device_of(cast.admin)
    device.open(entry)
    cast.owner.grants.revoke(cast.owner.grants.give(entry, cast.manager.target))
    device.restart()
    if change == "revoke":
        device.revoke(cast.owner.grants.give(entry, cast.member.target))
    elif change == "move":
        device.move(entry, folder)
    else:
        device.confirm(cast.add("waiting", confirmed=False, grants=[Offer(entry)]))
    assert current(entry).generation == (2 if change == "confirm" else 3)
    assert (device.warned_of_older_data(), device.warnings()) == (False, [])


def test_a_remembered_key_does_not_pass_as_a_later_generation(cast, ops, device_of):
    cast.owner.grants.give(ops, cast.member.target)
    device, real = device_of(cast.owner), cast.member.key_of(ops)
    Key.objects.filter(id=real.id).update(generation=1000)
    envelope = sealed(replace(real, generation=1000), by=cast.member, to=cast.owner)
    Envelope.objects.filter(key=real.id, holder=cast.owner.key.id).update(blob=envelope.blob)
    device.restart()
    with refusing(ROLLED_BACK):
        device.create(ops)


def test_hiding_a_groups_key_from_an_admin_spares_its_successor_no_check(
    cast, ops, former_managers_key, device_of
):
    group = cast.owner.groups.create("Engineering")
    device = device_of(cast.owner)
    Envelope.objects.filter(key__subject_id__in=[group.id, cast.team]).delete()
    plant_certified(successor_of(group), issuer=former_managers_key, team=cast.team, name=group.name)
    device.restart()
    with refusing("no key for this"):
        device.grant(ops, group)


def test_hiding_a_vaults_key_from_an_admin_spares_an_entry_no_check(cast, ops, device_of):
    entry = cast.owner.entries.create(ops, "Root")
    cast.owner.grants.give(entry, cast.admin.target, Rights.EDIT)
    Envelope.objects.filter(key__subject_id=ops.id).delete()
    device = device_of(cast.admin)
    with refusing("could not be replaced"):
        device.save(device.open(entry), "second")


def test_a_removal_says_so_if_the_heir_gets_no_key(cast, device_of):
    vault = cast.manager.vaults.create("Tools")
    cast.manager.grants.revoke(cast.manager.grants.give(vault, cast.auditor.target))
    device = device_of(cast.owner)
    undo_rekeying(vault)
    device.restart()
    device.remove_member(cast.manager.target, cast.member.target)
    assert any("its new owner got no key" in warning for warning in device.warnings())
