"""Grants on an entry that is in the trash. Copies and links pause: see their own tests."""

from accounts.models import Envelope
from argon_client.resources import Offer
from tests.cast import join, refusal
from vaults.models import Grant


def test_a_grant_opens_nothing_in_the_trash_and_works_again_once_restored(cast, entry):
    cast.owner.grants.give(entry, cast.member.target)
    cast.owner.entries.trash(entry.id)
    assert cast.member.entries.all() == []
    for attempt in (
        lambda: cast.member.entries.open(entry.id),
        lambda: cast.member.entries.history(entry.id),
        lambda: cast.owner.grants.give(entry, cast.auditor.target),
        lambda: cast.owner.links.create(entry),
        lambda: cast.owner.copies.send(entry, cast.auditor.target),
    ):
        with refusal(404):
            attempt()
    with refusal(403):
        cast.member.entries.restore(entry.id)
    cast.owner.entries.restore(entry.id)
    assert cast.member.entries.open(entry.id).details == entry.details


def test_a_grant_that_is_revoked_in_the_trash_is_re_keyed_there_and_stays_revoked(cast, entry):
    lost, _ = (cast.owner.grants.give(entry, each.target) for each in (cast.member, cast.auditor))
    cast.owner.entries.trash(entry.id)
    cast.owner.grants.revoke(lost)
    assert cast.owner.key_of(entry).generation == 2
    cast.owner.entries.restore(entry.id)
    cast.owner.entries.save(entry, password="second")
    assert cast.auditor.entries.open(entry.id).details == {"password": "second"}
    with refusal(404):
        cast.member.entries.open(entry.id)


def test_deleting_for_good_takes_its_grants_and_spoils_no_invite_that_gave_it(cast, ops, entry):
    kept = cast.owner.entries.create(ops, "Kept")
    cast.owner.grants.give(entry, cast.member.target)
    invite = cast.owner.invites.create("new@example.com", grants=[Offer(entry), Offer(kept)])
    cast.owner.entries.trash(entry.id)
    cast.owner.entries.purge(entry.id)
    assert not Grant.objects.filter(resource_id=entry.id).exists()
    assert not Envelope.objects.filter(key__subject_id=entry.id).exists()
    assert [each.id for each in join(cast.site, invite.link, "New").entries.all()] == [kept.id]
