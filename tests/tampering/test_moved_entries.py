"""Moves are not signed, so an entry is saved only where its user saw it."""

from uuid import uuid4

import pytest

from accounts.models import Envelope, Key
from argon_client.format import keys
from argon_client.format.envelopes import wrap
from argon_client.resources import Container, Rights
from tests.tampering.devices import refusing
from tests.tampering.writer import sealed
from vaults.models import Entry, Folder, Grant, Vault, Version

MOVED = "has moved since you opened it"


@pytest.fixture
def entry(cast, ops):
    return cast.owner.entries.create(ops, "Root", password="first")


def store(*envelopes):
    for each in envelopes:
        Envelope.objects.create(key_id=each.place.key, holder_id=each.place.holder, blob=each.blob)


def made_up(cast, vault_id, victim):
    """A vault's key that the member makes, and seals for the victim."""
    key = keys.Key.generate(keys.Kind.VAULT, vault_id, 9)
    Key.objects.filter(subject_id=vault_id).update(current=False)
    Key.objects.create(id=key.id, team_id=cast.team, kind=key.kind, subject_id=vault_id, generation=9)
    store(sealed(key, by=cast.member, to=victim))
    return key


@pytest.mark.parametrize("where", ["another vault", "a folder that they kept", "a made-up vault"])
def test_someone_who_lost_a_vault_cannot_have_an_open_entry_saved_where_they_read(
    cast, ops, entry, device_of, where
):
    grant = cast.owner.grants.give(ops, cast.member.target)
    known = cast.member.key_of(entry)
    cast.owner.grants.revoke(grant)
    if where == "a made-up vault":
        theirs = Container(uuid4())
        Vault.objects.create(
            id=theirs.id, team_id=cast.team, owner_id=cast.owner.id, name="Ops ", personal=False
        )
        holder = made_up(cast, theirs.id, cast.admin)
    else:
        vaults = cast.owner.vaults
        theirs = vaults.create("All") if where == "another vault" else vaults.create_folder(ops, "Kept")
        cast.owner.grants.give(theirs, cast.member.target)
        cast.member.forget_keys()
        holder = cast.member.key_of(theirs)
    device = device_of(cast.admin)
    opened = device.open(entry)

    Envelope.objects.filter(key=known.id).delete()
    store(wrap(known, holder))
    Entry.objects.update(vault=theirs.vault, folder=theirs.folder)
    Key.objects.update(stale=False, exposed=False)
    with refusing(MOVED):
        device.save(opened, "rotated")
    assert Version.objects.count() == 1


def test_a_made_up_key_of_the_vault_does_not_draw_an_entry_out_of_a_shared_folder(cast, ops, device_of):
    folder = cast.owner.vaults.create_folder(ops, "Shared")
    entry = cast.owner.entries.create(folder, "Root", password="first")
    cast.owner.grants.give(folder, cast.auditor.target, Rights.EDIT)
    grant = cast.owner.grants.give(folder, cast.member.target)
    known = cast.member.key_of(entry)
    cast.owner.grants.revoke(grant)
    device = device_of(cast.auditor)
    opened = device.open(entry)

    Grant.objects.update(folder=None, vault=ops.id)
    Entry.objects.update(folder=None)
    store(wrap(known, made_up(cast, ops.id, cast.auditor)))
    Key.objects.update(stale=False, exposed=False)
    with refusing(MOVED):
        device.save(opened, "rotated")


def test_an_entry_does_not_change_vault_with_its_folder(cast, ops, device_of):
    folder, theirs = cast.owner.vaults.create_folder(ops, "AWS"), cast.owner.vaults.create("All")
    entry = cast.owner.entries.create(folder, "Root", password="first")
    device = device_of(cast.admin)
    opened = device.open(entry)
    store(wrap(cast.owner.key_of(folder), cast.owner.key_of(theirs)))
    for model in (Folder, Entry):
        model.objects.update(vault=theirs.id)
    with refusing(MOVED):
        device.save(opened, "rotated")


def test_a_folder_with_the_vaults_id_does_not_pass_for_the_vault(cast, ops, entry, device_of):
    device = device_of(cast.admin)
    opened = device.open(entry)
    Folder.objects.create(id=ops.id, vault_id=ops.id, name="Ops", path=[ops.id])
    Entry.objects.update(folder=ops.id)
    with refusing(MOVED):
        device.save(opened, "rotated")


@pytest.mark.parametrize("then", ["accepted", "opened in a new run"])
def test_a_teammates_move_is_followed_once_the_user_has_seen_it(cast, entry, device_of, then):
    device = device_of(cast.admin)
    opened = device.open(entry)
    cast.owner.entries.move([entry.id], cast.owner.vaults.create("All"))
    with refusing(MOVED):
        device.save(opened, "second")
    if then == "accepted":
        device.accept_move(device.open(entry))
    else:
        device.restart()
        opened = device.open(entry)
    device.save(opened, "second")
    assert cast.owner.entries.open(entry.id).details == {"password": "second"}


@pytest.mark.parametrize("change", ["own move", "to the root", "up", "folder moved", "folder deleted"])
def test_a_move_that_is_ones_own_or_shows_it_to_nobody_new_stops_no_save(cast, ops, device_of, change):
    vaults = cast.owner.vaults
    outer, other = vaults.create_folder(ops, "Outer"), vaults.create_folder(ops, "Other")
    inner = vaults.create_folder(outer, "Inner")
    entry = cast.owner.entries.create(inner, "Root", password="first")
    device = device_of(cast.admin)
    opened = device.open(entry)
    {
        "own move": lambda: device.move(entry, other),
        "to the root": lambda: cast.owner.entries.move([entry.id], ops),
        "up": lambda: cast.owner.entries.move([entry.id], outer),
        "folder moved": lambda: vaults.move_folder(inner, other),
        "folder deleted": lambda: vaults.delete(inner),
    }[change]()
    device.save(opened, "second")
    assert cast.owner.entries.open(entry.id).details == {"password": "second"}


def test_an_own_move_does_not_outlast_a_teammates_later_one(cast, ops, entry, device_of):
    device, theirs = device_of(cast.admin), cast.owner.vaults.create("All")
    device.move(entry, theirs)
    cast.owner.entries.move([entry.id], ops)
    device.restart()
    opened = device.open(entry)
    cast.owner.entries.move([entry.id], theirs)
    with refusing(MOVED):
        device.save(opened, "second")
