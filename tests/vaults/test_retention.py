from datetime import timedelta

import pytest
from django.db.models import F

from audit.models import Log
from audit.policy import set_legal_hold, set_options
from tests.audit.logs import read
from vaults.actions import retention
from vaults.models import Entry, File, Version
from vaults.tasks import delete_expired_trash_and_versions


@pytest.fixture
def vaults(cast, monkeypatch):
    monkeypatch.setattr(retention, "BATCH", 1)
    return cast.owner.vaults.create("Ops"), cast.owner.personal_vault


def limit(cast, trash=None, versions=None):
    set_options(actor=cast.admin.actor, records_addresses=True, trash_days=trash, old_version_days=versions)


def test_trash_goes_after_its_period_unless_it_is_personal_or_held(cast, vaults):
    team, personal = vaults
    live, recent, *old = (cast.owner.entries.create(v, "Key").id for v in (team, team, personal, team, team))
    cast.owner.entries.trash(recent, *old)
    Entry.objects.filter(id=recent).update(trashed_at=F("trashed_at") - timedelta(days=29))
    Entry.objects.filter(id__in=old).update(trashed_at=F("trashed_at") - timedelta(days=31))
    delete_expired_trash_and_versions()
    limit(cast, trash=30)
    set_legal_hold(actor=cast.admin.actor, held=True)
    delete_expired_trash_and_versions()
    assert Entry.objects.count() == 5

    Log.objects.update(legal_hold=False)
    delete_expired_trash_and_versions()
    assert set(Entry.objects.values_list("id", flat=True)) == {live, recent, old[0]}
    deletions = {(event["target_id"], event["connector"]) for event in read(cast.team, "item_deleted")}
    assert deletions == {(str(id), "job") for id in old[1:]}


def test_a_versions_days_count_from_when_it_was_replaced(cast, vaults):
    entries = []
    for vault in vaults:
        entry = cast.owner.entries.create_file(vault, "key.pem", b"first")
        entry = cast.owner.entries.save(entry, **cast.owner.entries.upload("key.pem", b"second"))
        entries.append(cast.owner.entries.save(entry, title="Renamed"))
    Version.objects.update(created_at=F("created_at") - timedelta(days=400))
    in_team = cast.owner.entries.save(entries[0], title="Renamed today")
    limit(cast, versions=365)
    delete_expired_trash_and_versions()

    kept = [sorted(Version.objects.filter(entry=e.id).values_list("number", flat=True)) for e in entries]
    assert kept == [[3, 4], [1, 2, 3]]
    assert [File.objects.filter(attached_to=entry.id).count() for entry in entries] == [1, 2]
    assert cast.owner.entries.download(cast.owner.entries.open(in_team.id)) == b"second"
    assert [version.number for version in cast.owner.entries.history(in_team.id)] == [3, 4]
    assert {event["target_id"] for event in read(cast.team, "item_versions_deleted")} == {str(in_team.id)}
