"""The server's word is not enough: rows planted in the database get no key out of the client."""

from dataclasses import replace
from uuid import uuid4

import pytest

from accounts.models import Envelope, Key, User
from argon_client import wire
from argon_client.format.envelopes import wrap
from argon_client.format.errors import FormatError
from argon_client.resources import Offer, Rights
from tests.audit.logs import read
from tests.cast import join, refusal
from vaults.models import Entry, Vault, Version


@pytest.fixture
def vault(cast):
    return cast.manager.vaults.create("Ops")


@pytest.fixture
def entry(cast, vault):
    return cast.manager.entries.create(vault, "Root", password="first")


def test_confirming_seals_nothing_that_the_invite_does_not_list(cast, vault):
    other = cast.manager.vaults.create("Other")
    newcomer = join(
        cast.site, cast.manager.invites.create("a@example.com", grants=[Offer(vault)]).mailed_link, "A"
    )
    real = Envelope.objects.get(holder__kind="invite")
    planted = Envelope.objects.create(
        key_id=cast.manager.key_of(other).id, holder=real.holder, blob=real.blob
    )
    waiting = cast.manager.members.waiting(newcomer.id)
    with pytest.raises(FormatError, match="does not give"):
        cast.manager.members.confirm(waiting)
    planted.delete()
    cast.manager.members.confirm(waiting)


def test_re_keying_wraps_for_no_parent_that_the_key_never_lay_under(cast, vault, entry):
    manager = cast.manager
    elsewhere = manager.vaults.create("Read by everyone")
    manager.grants.revoke(manager.grants.give(entry, cast.member.target), then_rekey=False)
    manager.grants.give(entry, cast.auditor.target)
    Entry.objects.update(vault=elsewhere.id)
    assert "lie where its key never did" in manager.rekey().refused[0]
    assert not Envelope.objects.filter(holder__subject_id=elsewhere.id).exists()
    Entry.objects.update(vault=vault.id)
    assert manager.rekey().done == 1


def test_a_grant_is_not_sealed_for_someone_shown_under_anothers_name(cast, vault):
    User.objects.filter(id=cast.member.id).update(name=cast.admin.name)
    with pytest.raises(FormatError, match="belongs to “Mia Member"):
        cast.manager.grants.give(vault, replace(cast.member.target, name=cast.admin.name))
    cast.manager.grants.give(vault, cast.member.target)


def test_a_team_vault_cannot_pose_as_a_personal_one(cast, vault):
    Vault.objects.filter(id=vault.id).update(personal=True)
    assert [each.personal for each in cast.manager.vaults.all()] == [True, True]
    with pytest.raises(FormatError, match="no key for this personal vault"):
        cast.manager.entries.create(vault, "Private")


def test_one_version_is_refused_in_place_of_another(cast, entry):
    cast.manager.entries.save(entry, password="second")
    Version.objects.filter(number=1).update(number=3)
    with pytest.raises(FormatError, match="signature"):
        cast.admin.entries.open(entry.id, 3)
    assert cast.admin.entries.open(entry.id, 2).details == {"password": "second"}


def holders_of_newest(subject):
    newest = Envelope.objects.filter(key__subject_id=subject.id, key__current=True)
    return set(newest.values_list("holder__subject_id", flat=True))


def test_re_keying_leaves_out_a_planted_holder_and_reports_it(cast, vault):
    leaving = cast.manager.grants.give(vault, cast.auditor.target)
    real = Envelope.objects.get(key__subject_id=vault.id, holder__subject_id=cast.auditor.id)
    uncertified = Key.objects.create(
        id=uuid4(), team_id=cast.team, kind="user", subject_id=uuid4(), generation=1
    )
    for holder in (Key.objects.get(subject_id=cast.member.id), uncertified):
        Envelope.objects.create(key=real.key, holder=holder, blob=real.blob)
    cast.manager.grants.revoke(leaving)

    assert cast.manager.key_of(vault).generation == 2
    assert holders_of_newest(vault) == {cast.manager.id, cast.manager.admins()}
    assert "left out" in cast.manager.warnings[-1]
    assert {
        (each["severity"], each["metadata"]["holder"]) for each in read(cast.team, "key_holder_dropped")
    } == {
        ("critical", "Mia Member"),
        ("critical", "an unknown key"),
    }


@pytest.mark.parametrize("is_group", [False, True], ids=["person", "group"])
def test_a_former_holder_cannot_seal_their_way_into_the_next_key(cast, vault, is_group):
    """The envelope is as good as any: they know the key, and their certificate still holds."""
    former = cast.manager.groups.create("Contractors") if is_group else cast.member.target
    if is_group:
        cast.manager.groups.add(former, cast.member.target)
    grant = cast.manager.grants.give(vault, former)
    (sealed,) = cast.member.seal_for(former, [cast.member.key_of(vault)])
    cast.manager.grants.revoke(grant, then_rekey=False)
    Envelope.objects.create(key_id=sealed.place.key, holder_id=sealed.place.holder, blob=sealed.blob)

    offered = cast.manager.api.post("/rekeying/plan", {})["envelopes"]
    assert cast.manager.rekey().done == 1
    assert holders_of_newest(vault) == {cast.manager.id, cast.manager.admins()}
    assert sealed.place.holder not in [each["holder"] for each in offered]
    assert [each["metadata"]["holder"] for each in read(cast.team, "key_holder_dropped")] == [former.name]


def test_admins_are_never_left_out_of_a_vault(cast, vault):
    manager = cast.manager
    manager.grants.revoke(manager.grants.give(vault, cast.member.target), then_rekey=False)
    successor = manager.key_of(vault).successor()
    bundle = wire.Bundle(
        envelopes=[wrap(manager.key_of(vault), successor), *manager.seal_for(manager.target, [successor])]
    )
    bundle.add_key(successor)
    dropped = [{"subject": vault.id, "holder": manager.admins()}]
    with refusal(400):
        manager.api.post("/rekeying", {"bundle": bundle.as_json(), "dropped": dropped})

    spoil_for_admins(vault)
    assert (manager.rekey().done, cast.admin.key_of(vault).generation) == (1, 2)


def spoil_for_admins(vault):
    envelopes = Envelope.objects.filter(key__subject_id=vault.id, holder__kind="admins")
    envelopes.update(blob=bytes(envelopes.get().blob)[:-64] + bytes(64))


def test_a_new_entry_under_a_stale_key_is_logged_as_such(cast, vault):
    folder = cast.manager.vaults.create_folder(vault, "AWS")
    cast.manager.grants.give(folder, cast.member.target, Rights.EDIT)
    cast.member.entries.create(folder, "Fresh")
    cast.manager.grants.revoke(cast.manager.grants.give(vault, cast.auditor.target), then_rekey=False)
    cast.member.entries.create(folder, "Stale")
    assert [each["metadata"]["stale_key"] for each in read(cast.team, "item_created")] == [False, True]


def test_an_heir_gets_no_vault_that_the_leaver_never_held(cast, vault):
    board = cast.admin.vaults.create("Board")
    Vault.objects.filter(id=board.id).update(owner=cast.manager.id)
    with pytest.raises(FormatError, match="never shared with them"):
        cast.owner.members.remove(cast.manager.target, heir=cast.member.target)
    cast.owner.members.remove(cast.manager.target)
    assert cast.owner.id in holders_of_newest(board)


def test_a_vault_that_does_not_open_prevents_no_removal(cast, vault):
    spoil_for_admins(vault)
    cast.admin.members.remove(cast.manager.target)
    assert Vault.objects.get(id=vault.id).owner_id == cast.admin.id
    with refusal(401):
        cast.manager.api.get("/me")
