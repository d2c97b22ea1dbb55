"""The server's word is not enough: rows planted in the database get no key out of the client."""

from dataclasses import replace

import pytest

from accounts.models import Envelope, User
from argon_client.format.errors import FormatError
from argon_client.resources import Offer
from tests.cast import join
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
