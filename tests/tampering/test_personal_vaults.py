"""What is personal stays personal, whatever the server says of it."""

import pytest

from accounts.models import Envelope, Key
from argon_client.format import keys
from argon_client.format.envelopes import wrap
from tests.tampering.devices import refusing
from tests.tampering.writer import delete_key, plant, plant_under, sealed, undone_afterwards
from vaults.models import Entry, Vault, Version


@pytest.fixture
def bank(cast):
    return cast.owner.entries.create(cast.owner.personal_vault, "Bank", password="secret")


@pytest.mark.parametrize("knew_its_key", [False, True])
def test_an_entry_opened_as_personal_is_saved_as_personal(cast, ops, bank, device_of, knew_its_key):
    cast.owner.grants.give(ops, cast.member.target)
    device = device_of(cast.owner)
    opened = device.open(bank)
    earlier = cast.owner.key_of(bank) if knew_its_key else None
    Entry.objects.update(vault=ops.id)
    plant_under(bank, cast.member.key_of(ops), earlier=earlier)
    with refusing("was in a personal vault"):
        device.save(opened, "new secret")
    assert Version.objects.count() == 1


def test_an_entry_said_to_have_moved_before_it_was_opened_gets_no_team_key(cast, ops, bank, device_of):
    cast.owner.grants.give(ops, cast.member.target)
    Entry.objects.update(vault=ops.id)
    plant_under(bank, cast.member.key_of(ops))
    device = device_of(cast.owner)
    with refusing("another than this device has seen"):
        device.save(device.open(bank), "new secret")


def test_an_entry_once_seen_as_personal_is_saved_elsewhere_only_if_its_owner_says_so(
    cast, ops, bank, device_of
):
    device = device_of(cast.owner)
    device.open(bank)
    # To this device, that looks the same as a contact who knew the key in league with a writer.
    cast.owner.entries.move([bank.id], ops)
    device.restart()
    opened = device.open(bank)
    with refusing("was in a personal vault"):
        device.save(opened, "shared")
    device.accept_move(opened)
    device.save(opened, "shared")
    assert cast.admin.entries.open(bank.id).details == {"password": "shared"}


@pytest.mark.parametrize("then", ["save", "restore"])
def test_a_later_move_between_team_places_does_not_spare_the_question(cast, ops, bank, device_of, then):
    device = device_of(cast.owner)
    device.open(bank)
    cast.owner.entries.move([bank.id], ops)
    device.restart()
    device.move(bank, cast.owner.vaults.create_folder(ops, "Tidy"))
    with refusing("was in a personal vault"):
        device.save(device.open(bank), "private") if then == "save" else device.restore_version(bank, 1)
    assert Version.objects.count() == 1


def test_a_move_into_a_personal_vault_is_not_undone_unseen(cast, ops, device_of):
    entry = cast.owner.entries.create(ops, "Bank")
    device = device_of(cast.owner)
    with undone_afterwards():
        device.move(entry, cast.owner.personal_vault)
    Entry.objects.update(vault=ops.id)
    device.restart()
    with refusing("was in a personal vault"):
        device.save(device.open(entry), "private")


def test_an_entry_that_its_owner_moved_is_saved_in_its_new_vault(cast, ops, bank, device_of):
    device = device_of(cast.owner)
    device.open(bank)
    device.move(bank, ops)
    device.save(device.open(bank), "shared")
    assert cast.admin.entries.open(bank.id).details == {"password": "shared"}


@pytest.mark.parametrize("what", ["vault", "folder", "entry"])
def test_nothing_in_a_personal_vault_is_sealed_for_a_grant_or_an_invite(cast, bank, device_of, what):
    vault = cast.owner.personal_vault
    resource = {"vault": vault, "folder": cast.owner.vaults.create_folder(vault, "Money"), "entry": bank}[
        what
    ]
    device = device_of(cast.owner)
    with refusing("yours alone"):
        device.grant(resource, cast.member.target)
    with refusing("yours alone"):
        device.invite(resources=[resource])
    assert "/v1/keys" in device.sent
    assert not {"/v1/grants", "/v1/invites"} & set(device.sent)


def test_a_personal_entry_said_to_be_in_a_team_vault_is_not_sealed(cast, ops, bank, device_of):
    # A contact who was let in knows the entry's key, and can wrap it under a team's.
    under_team = wrap(cast.owner.key_of(bank), cast.owner.key_of(ops))
    Envelope.objects.create(
        key_id=under_team.place.key, holder_id=under_team.place.holder, blob=under_team.blob
    )
    Entry.objects.update(vault=ops.id)
    device = device_of(cast.owner)
    with refusing("its key is a personal one"):
        device.grant(bank, cast.member.target)
    assert "/v1/grants" not in device.sent


def test_a_team_vault_cannot_pose_as_a_personal_one(cast, ops, device_of):
    Vault.objects.filter(id=ops.id).update(personal=True)
    with refusing("no key for this"):
        device_of(cast.owner).create(ops)


def test_a_personal_vault_that_a_device_has_seen_cannot_become_a_team_vault(cast, device_of):
    vault = cast.owner.personal_vault
    device = device_of(cast.owner)
    row = Key.objects.get(subject_id=vault.id)
    Envelope.objects.filter(key=row).delete()
    Key.objects.filter(id=row.id).update(generation=9)
    key = keys.Key.generate(keys.Kind.VAULT, vault.id)
    plant(key, sealed(key, by=cast.member, to=cast.owner))
    delete_key(row)
    Vault.objects.filter(id=vault.id).update(personal=False)
    device.restart()
    with refusing("no key for this"):
        device.create(vault)
