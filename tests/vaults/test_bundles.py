"""The server takes exactly the keys and envelopes that a change calls for."""

from dataclasses import replace

import pytest

from accounts.models import Key
from argon_client import wire
from argon_client.resources import Rights
from tests.audit.logs import read
from tests.cast import refusal
from tests.clock import expire, in_hours
from vaults.models import Grant, Version


def grant_with(cast, vault, envelopes):
    bundle = wire.Bundle(envelopes=envelopes).as_json()
    body = {"resource": vault.id, "target": cast.member.id, "rights": 1, "bundle": bundle}
    cast.manager.api.post("/grants", body)


def sealed(sender, vault, person):
    return sender.seal_for(person.target, [sender.key_of(vault)])


def test_envelopes_that_are_missing_surplus_forged_or_out_of_date_are_refused(cast, vault):
    (right,) = sealed(cast.manager, vault, cast.member)
    for envelopes in ([], [right, right], [right, *sealed(cast.manager, vault, cast.auditor)]):
        with refusal(409, "keys_changed"):
            grant_with(cast, vault, envelopes)
    altered = replace(right, blob=right.blob[:100] + bytes([right.blob[100] ^ 1]) + right.blob[101:])
    for envelopes in ([altered], sealed(cast.admin, vault, cast.member), [replace(right, blob=b"\1")]):
        with refusal(400):
            grant_with(cast, vault, envelopes)
    cast.manager.grants.revoke(cast.manager.grants.give(vault, cast.auditor.target))
    with refusal(409, "keys_changed"):
        grant_with(cast, vault, [right])
    assert not Grant.objects.exists()
    grant_with(cast, vault, sealed(cast.manager, vault, cast.member))
    assert Grant.objects.count() == 1


def generations(*resources):
    return [Key.objects.get(subject_id=each.id, current=True).generation for each in resources]


def test_revoking_re_keys_containers_and_granted_entries_and_others_at_their_next_write(
    cast, vault, folder, entry
):
    granted = cast.manager.entries.create(folder, "Granted")
    cast.manager.grants.give(granted, cast.auditor.target)
    cast.manager.grants.revoke(cast.manager.grants.give(vault, cast.member.target))
    assert generations(vault, folder, granted, entry) == [2, 2, 2, 1]
    cast.manager.entries.save(entry, password="second")
    assert generations(entry) == [2]
    assert not Key.objects.filter(current=True, stale=True).exists()


def test_after_an_expiry_the_next_writer_re_keys_first_with_no_job(cast, vault, folder, entry):
    expire(cast.manager.grants.give(vault, cast.member.target, expires_at=in_hours(4)))
    cast.admin.entries.save(entry, password="second")
    assert generations(vault, folder, entry) == [2, 2, 2]
    assert Version.objects.get(number=2).key_id == Key.objects.get(subject_id=entry.id, current=True).id


def test_a_write_is_not_blocked_by_a_re_keying_that_its_author_cannot_do(cast, vault, folder, entry):
    cast.manager.grants.give(folder, cast.member.target, Rights.EDIT)
    cast.manager.grants.revoke(cast.manager.grants.give(vault, cast.auditor.target), then_rekey=False)
    cast.member.entries.save(entry, password="second")
    assert generations(vault, folder, entry) == [1, 1, 1]
    assert read(cast.team, "item_updated")[0]["metadata"]["stale_key"] is True


@pytest.mark.parametrize("granted", [Rights.VIEW, Rights.EDIT])
def test_only_someone_who_may_write_is_offered_a_re_keying(cast, vault, granted):
    cast.manager.grants.give(vault, cast.member.target, granted)
    cast.manager.grants.revoke(cast.manager.grants.give(vault, cast.auditor.target), then_rekey=False)
    assert cast.member.rekey().done == (granted == Rights.EDIT)


def test_someone_who_gives_up_their_own_access_leaves_the_key_stale(cast, vault):
    grant = cast.manager.grants.give(vault, cast.member.target, Rights.MANAGE)
    cast.member.grants.revoke(grant)
    assert Key.objects.get(subject_id=vault.id, current=True).stale
