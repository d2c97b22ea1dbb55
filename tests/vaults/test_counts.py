"""The stored counts follow every change to where entries are."""

from django.db.models import Count, Q
from django.db.models.functions import Coalesce

from argon_client.resources import Draft, Rights
from tests.vaults.test_pages import sidebar_counts
from vaults.models import Entry, EntryCount


def counted():
    """The stored counts, once they are seen to equal a fresh count."""
    places = Entry.objects.values_list("vault", Coalesce("folder", "vault"))
    fresh = places.annotate(live=Count("id", filter=Q(trashed_at=None)), trashed=Count("trashed_at"))
    stored = list(EntryCount.objects.values_list("vault_id", "place_id", "live", "trashed"))
    assert sorted(stored) == sorted(fresh)
    return {place: (live, trashed) for _, place, live, trashed in stored}


def test_counts_follow_creating_saving_moving_trashing_and_deleting(cast, ops):
    entries, vaults = cast.owner.entries, cast.owner.vaults
    folder, other = vaults.create_folder(ops, "AWS"), vaults.create("Other")
    a, b, c, _ = entries.create_many([Draft(place, {"title": "A"}) for place in (ops, ops, folder, folder)])
    entries.save(a, password="new")
    assert counted() == {ops.id: (2, 0), folder.id: (2, 0)}
    entries.move([a.id, c.id], other)
    assert counted() == {ops.id: (1, 0), folder.id: (1, 0), other.id: (2, 0)}
    entries.trash(a.id, b.id, c.id)
    assert counted() == {ops.id: (0, 1), folder.id: (1, 0), other.id: (0, 2)}
    entries.restore(a.id)
    entries.purge(b.id)
    assert counted() == {folder.id: (1, 0), other.id: (1, 1)}
    vaults.delete(folder)
    assert counted() == {ops.id: (1, 0), other.id: (1, 1)}
    vaults.delete(other)
    assert counted() == {ops.id: (1, 0)}


def test_an_entry_that_is_reached_in_several_ways_counts_once(cast, ops):
    owner = cast.owner
    folder, whole = owner.vaults.create_folder(ops, "AWS"), owner.vaults.create("Whole")
    places = (folder, whole, ops, ops)
    *given, hidden = owner.entries.create_many([Draft(place, {"title": "A"}) for place in places])
    for resource in (folder, whole, *given):
        owner.grants.give(resource, cast.member.target, Rights.VIEW)
    assert sidebar_counts(cast.member).items() >= {"All entries": 3, "Shared with me": 2, "Whole": 1}.items()
    owner.entries.trash(given[2].id, hidden.id)
    assert sidebar_counts(cast.member).items() >= {"All entries": 2, "Shared with me": 1}.items()
