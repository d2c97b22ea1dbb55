"""A confirmation acts on exactly what it showed, whatever a teammate does meanwhile."""

import pytest

from argon_client.resources import Draft, Rights
from tests.audit.logs import read
from tests.cast import refusal
from vaults.api.trash import EntryWhereabouts, TrashedRow
from vaults.models import Entry, Folder, Vault


def selection_of(rows):
    seen = {row["id"]: row["changed_at"] for row in rows}
    return {"entries": list(seen), "seen": seen}


def test_a_trash_lists_its_own_entries_with_who_deleted_them_and_the_readers_rights(cast, ops):
    given, sibling = cast.owner.vaults.create_folders(ops, ["Given", "Sibling"])
    deep = cast.owner.vaults.create_folder(given, "Deep")
    first, second, hidden, _ = (
        cast.owner.entries.create(each, "x") for each in (given, deep, sibling, given)
    )
    cast.owner.grants.give(given, cast.member.target, Rights.VIEW)
    cast.owner.grants.give(deep, cast.member.target, Rights.EDIT)
    cast.admin.entries.trash(first.id, hidden.id)
    cast.member.entries.trash(second.id)

    rows = [TrashedRow(**row) for row in cast.member.api.get(f"/folders/{given.id}/trash")]
    assert [(row.id, row.trashed_by, row.rights) for row in rows] == [
        (second.id, cast.member.name, 3),
        (first.id, "Ada Admin", 1),
    ]
    states = cast.member.api.post("/entries/states", {"entries": [str(second.id), str(hidden.id)]})
    assert [
        (each.id, each.trashed, each.number) for each in map(EntryWhereabouts.model_validate, states)
    ] == [(second.id, True, 1)]


@pytest.mark.parametrize(("action", "event"), [("purge", "item_deleted"), ("restore", "item_restored")])
def test_only_entries_that_lie_in_the_trash_as_they_were_seen_are_acted_on(cast, ops, action, event):
    same, again, back, gone, later = cast.owner.entries.create_many(
        [Draft(ops, {"title": n}) for n in "12345"]
    )
    cast.owner.entries.trash(same.id, again.id, back.id, gone.id)
    shown = selection_of(cast.owner.api.get(f"/vaults/{ops.id}/trash"))
    cast.admin.entries.restore(again.id, back.id)
    cast.admin.entries.trash(again.id, later.id)
    cast.admin.entries.purge(gone.id)

    assert cast.owner.api.post(f"/entries/{action}", shown) == {"entries": [str(same.id)]}
    assert cast.owner.api.post(f"/entries/{action}", shown) == {"entries": []}
    assert {entry.id for entry in Entry.objects.exclude(trashed_at=None)} == {again.id, later.id}
    assert Entry.objects.filter(id=same.id).exists() == (action == "restore")
    assert len(read(cast.team, event)) == 2


def test_an_entry_that_was_edited_since_it_was_seen_is_not_trashed(cast, ops):
    same, edited = cast.owner.entries.create_many([Draft(ops, {"title": n}) for n in "12"])
    shown = selection_of(cast.owner.api.post("/entries/states", {"entries": [str(same.id), str(edited.id)]}))
    cast.owner.entries.save(edited, password="new")

    assert cast.owner.api.post("/entries/trash", shown) == {"entries": [str(same.id)]}
    assert [entry.id for entry in cast.owner.entries.all()] == [edited.id]


def test_having_seen_an_entry_gives_no_right_to_delete_it(cast, ops):
    cast.owner.entries.trash(cast.owner.entries.create(ops, "Old").id)
    cast.owner.grants.give(ops, cast.member.target, Rights.EDIT)
    shown = selection_of(cast.member.api.get(f"/vaults/{ops.id}/trash"))

    with refusal(403):
        cast.member.api.post("/entries/purge", shown)
    assert cast.outsider.api.post("/entries/purge", shown) == {"entries": []}
    assert Entry.objects.count() == 1


def swap_an_entry(cast, folder, entry):
    cast.admin.entries.trash(entry.id)
    cast.admin.entries.purge(entry.id)
    cast.admin.entries.create(folder, "Another")


MEANWHILE = {
    "an entry is added": lambda cast, folder, _: cast.admin.entries.create(folder, "New"),
    "an entry takes another's place": swap_an_entry,
    "an entry is edited": lambda cast, _, entry: cast.owner.entries.save(entry, password="new"),
    "a folder is added": lambda cast, folder, _: cast.admin.vaults.create_folder(folder, "New"),
    "a folder is shared": lambda cast, folder, _: cast.admin.grants.give(
        folder, cast.member.target, Rights.VIEW
    ),
}


@pytest.mark.parametrize("change", MEANWHILE)
def test_a_vault_or_folder_is_deleted_only_while_it_holds_what_was_shown(cast, ops, change):
    top = cast.owner.vaults.create_folder(ops, "Top")
    inner = cast.owner.vaults.create_folder(top, "Inner")
    entry = cast.owner.entries.create(inner, "Root")
    routes, api = [f"/folders/{top.id}", f"/vaults/{ops.id}"], cast.owner.api
    shown = [api.get(f"{route}/contents") for route in routes]
    assert [(each["entries"], each["trashed"], each["folders"]) for each in shown] == [(1, 0, 1), (1, 0, 2)]
    MEANWHILE[change](cast, inner, entry)

    for route, contents in zip(routes, shown, strict=True):
        with refusal(409, "changed_meanwhile"):
            api.call("DELETE", route, shown=contents["digest"])
    assert Folder.objects.get(id=top.id).deleted_at is None
    for route in routes:
        api.call("DELETE", route, shown=api.get(f"{route}/contents")["digest"])
    assert not Vault.objects.filter(id=ops.id).exists()


def test_the_contents_do_not_tell_whether_a_folder_is_shared_to_someone_who_may_not_know(cast, ops):
    outer = cast.owner.vaults.create_folder(ops, "Outer")
    inner = cast.owner.vaults.create_folder(outer, "Inner")
    cast.owner.grants.give(outer, cast.member.target, Rights.VIEW)
    before = cast.member.api.get(f"/folders/{inner.id}/contents")
    cast.owner.grants.give(inner, cast.auditor.target, Rights.VIEW)
    assert cast.member.api.get(f"/folders/{inner.id}/contents") == before
    assert cast.owner.api.get(f"/folders/{inner.id}/contents")["shared"]
