"""Someone who lost access still knows the replaced keys, and can hang keys of their own from them."""

import pytest

from accounts.models import Key
from argon_client.format.envelopes import wrap
from argon_client.format.keys import Kind
from argon_client.resources import Rights
from tests.audit.logs import read
from tests.tampering.devices import refusing
from tests.tampering.writer import (
    current,
    holders_of,
    key_written_under,
    plant,
    plant_under,
    sealed,
    successor_of,
)
from vaults.models import Entry, Folder, Version


@pytest.fixture
def folder(cast, ops):
    return cast.owner.vaults.create_folder(ops, "AWS")


@pytest.fixture
def entry(cast, ops):
    return cast.owner.entries.create(ops, "Root", password="first")


@pytest.fixture
def kept(cast, ops, folder, entry):
    """The keys that a member had when they were removed."""
    cast.owner.grants.give(ops, cast.member.target)
    known = {each.id: cast.member.key_of(each) for each in (ops, folder, entry)}
    cast.owner.members.remove(cast.member.target)
    return known


def test_an_entry_is_re_keyed_before_a_save_whatever_the_server_calls_stale(
    cast, ops, entry, kept, device_of
):
    Key.objects.update(stale=False, exposed=False)
    device = device_of(cast.admin)
    device.save(device.open(entry), "second")
    assert key_written_under(entry) != kept[entry.id].id
    assert holders_of(entry) == {current(ops).id.hex}


def test_a_planted_successor_of_an_entry_key_is_replaced_before_a_save(cast, ops, entry, kept, device_of):
    plant_under(entry, kept[ops.id], earlier=kept[entry.id])
    device = device_of(cast.admin)
    device.save(device.open(entry), "second")
    assert (current(entry).generation, key_written_under(entry)) == (3, current(entry).id.hex)
    assert holders_of(entry) == {current(ops).id.hex}
    assert cast.owner.entries.open(entry.id).details == {"password": "second"}


def test_nothing_is_saved_under_a_key_planted_for_an_entry_made_since(cast, ops, kept, device_of):
    later = cast.owner.entries.create(ops, "Later", password="first")
    plant_under(later, kept[ops.id])
    device = device_of(cast.admin)
    with refusing("another than this device has seen"):
        device.save(device.open(later), "second")
    assert Version.objects.filter(entry=later.id).count() == 1


def test_a_revoked_contact_plants_no_key_in_a_personal_vault(cast, device_of):
    owner, vault = cast.member, cast.member.personal_vault
    entry = owner.entries.create(vault, "Bank", password="first")
    access = owner.emergency.name_contact(cast.auditor.target, [vault], wait_days=3)
    vault_key, entry_key = owner.key_of(vault), owner.key_of(entry)
    owner.emergency.revoke(access)
    plant_under(entry, vault_key, earlier=entry_key)
    device = device_of(owner)
    device.save(device.open(entry), "second")
    assert (current(entry).generation, key_written_under(entry)) == (3, current(entry).id.hex)


@pytest.mark.parametrize("change", ["create", "create_folder", "move into", "move it", "grant", "invite"])
def test_a_planted_folder_key_is_replaced_before_it_is_used(cast, ops, folder, kept, device_of, change):
    other = cast.owner.vaults.create_folder(ops, "Other")
    later = cast.owner.entries.create(ops, "Later")
    planted = plant_under(folder, kept[ops.id])
    device = device_of(cast.admin)
    {
        "create": lambda: device.create(folder),
        "create_folder": lambda: device.create_folder(folder),
        "move into": lambda: device.move(later, folder),
        "move it": lambda: device.move_folder(folder, other),
        "grant": lambda: device.grant(folder, cast.auditor.target),
        "invite": lambda: device.invite(resources=[folder]),
    }[change]()
    row = Key.objects.get(id=planted.id)
    assert not row.current
    assert not row.held.exists(), "Nothing was put under it."
    assert {each.holder.kind for each in row.envelopes.all()} <= {Kind.VAULT, Kind.FOLDER}
    assert other.id not in {each.holder.subject_id for each in row.envelopes.all()}


def test_an_entry_deep_under_a_planted_folder_key_is_re_keyed_with_it(cast, ops, folder, kept, device_of):
    planted = plant_under(folder, kept[ops.id])
    inner = cast.owner.vaults.create_folder(ops, "Inner")
    entry = cast.owner.entries.create(inner, "Deep")
    plant_under(inner, planted, earlier=cast.owner.key_of(inner))
    inner_row = current(inner)
    Folder.objects.filter(id=inner.id).update(parent=folder.id, path=[folder.id, inner.id])
    device = device_of(cast.admin)
    device.save(device.open(entry), "second")
    assert current(folder).generation == planted.generation + 1
    assert current(inner).generation == inner_row.generation + 1
    assert key_written_under(entry) == current(entry).id.hex
    assert holders_of(entry) == {current(inner).id.hex}


def test_a_move_does_not_make_a_planted_entry_key_pass_for_a_sound_one(
    cast, ops, folder, entry, kept, device_of
):
    planted = plant_under(entry, kept[ops.id], earlier=kept[entry.id])
    device_of(cast.admin).move(entry, folder)
    assert current(entry).generation == planted.generation + 1
    assert holders_of(entry) == {current(folder).id.hex}


def test_a_key_that_is_only_sealed_for_the_writer_is_not_written_under(cast, ops, entry, kept, device_of):
    cast.owner.grants.give(entry, cast.admin.target)
    key = successor_of(entry)
    plant(key, sealed(key, by=cast.member, to=cast.admin), wrap(cast.owner.key_of(entry), key))
    device = device_of(cast.admin)
    with refusing("could not be replaced"):
        device.save(device.open(entry), "second")


def test_a_key_from_another_folder_than_the_entrys_is_not_written_under(cast, ops, folder, entry, device_of):
    cast.owner.grants.give(folder, cast.member.target)
    planted = plant_under(entry, cast.member.key_of(folder), earlier=cast.owner.key_of(entry))
    device = device_of(cast.admin)
    device.save(device.open(entry), "second")
    assert key_written_under(entry) != planted.id
    assert holders_of(entry) == {current(ops).id.hex}


def test_a_write_is_refused_if_its_author_cannot_do_the_re_keying(cast, ops, folder, kept, device_of):
    inner = cast.owner.vaults.create_folder(folder, "Inner")
    cast.owner.grants.give(ops, cast.auditor.target, Rights.VIEW)
    cast.owner.grants.give(inner, cast.auditor.target, Rights.EDIT)
    inner_key = cast.owner.key_of(inner)
    plant_under(inner, plant_under(folder, kept[ops.id]), earlier=inner_key)
    with refusing("could not be replaced. Nothing was changed"):
        device_of(cast.auditor).create(inner)
    assert not Entry.objects.filter(folder=inner.id).exists()


def test_someone_who_holds_only_a_folder_writes_while_the_vault_awaits_re_keying(
    cast, ops, folder, device_of
):
    cast.owner.grants.give(folder, cast.member.target, Rights.EDIT)
    device = device_of(cast.member)
    device.create(folder)
    cast.owner.grants.revoke(cast.owner.grants.give(ops, cast.auditor.target), then_rekey=False)
    device.create(folder)
    assert [each["metadata"]["stale_key"] for each in read(cast.team, "item_created")] == [False, True]


def test_someone_who_lost_the_vault_but_kept_a_folder_still_writes_there(cast, ops, folder, device_of):
    cast.owner.grants.give(folder, cast.member.target, Rights.EDIT)
    whole = cast.owner.grants.give(ops, cast.member.target)
    device = device_of(cast.member)
    cast.owner.grants.revoke(whole)
    assert cast.owner.entries.open(device.create(folder)).title == "New"
    assert not device.warned_of_older_data()


def test_re_keying_wraps_for_no_parent_that_the_key_never_lay_under(cast, ops, entry, device_of):
    elsewhere = cast.owner.vaults.create("Read by everyone")
    cast.owner.grants.give(entry, cast.auditor.target)
    cast.owner.grants.revoke(cast.owner.grants.give(entry, cast.member.target), then_rekey=False)
    Entry.objects.update(vault=elsewhere.id)
    device = device_of(cast.owner)
    assert len(device.rekey()) == 1
    assert current(entry).generation == 1
    Entry.objects.update(vault=ops.id)
    assert (device.rekey(), current(entry).generation) == ([], 2)


def test_re_keying_wraps_for_no_parent_that_hangs_from_a_replaced_key(cast, ops, folder, kept, device_of):
    inside = cast.owner.entries.create(folder, "Shared by itself")
    cast.owner.grants.give(inside, cast.auditor.target)
    cast.owner.grants.revoke(cast.owner.grants.give(inside, cast.manager.target), then_rekey=False)
    planted = plant_under(folder, kept[ops.id], earlier=cast.owner.key_of(folder))
    assert "could not be replaced" in device_of(cast.admin).rekey()[0]
    assert planted.id not in holders_of(inside)
