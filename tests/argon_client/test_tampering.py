"""The server's word is not enough: rows planted in the database get no key out of the client."""

from uuid import uuid4

import pytest

from accounts.models import Envelope, Key
from argon_client import wire
from argon_client.format.envelopes import wrap
from argon_client.format.errors import FormatError
from tests.audit.logs import read
from tests.cast import refusal
from vaults.models import Vault


@pytest.fixture
def vault(cast):
    return cast.manager.vaults.create("Ops")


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
