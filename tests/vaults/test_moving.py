"""What a move may do for the mover, and what its preview may tell them."""

import pytest

from argon_client.resources import Rights
from tests.audit.logs import read
from tests.cast import refusal
from tests.clock import in_hours
from vaults.models import Entry, Folder

VIEW, EDIT, MANAGE = Rights.VIEW, Rights.EDIT, Rights.MANAGE


@pytest.fixture
def corner(cast, vault):
    return cast.manager.vaults.create_folder(vault, "Corner")


@pytest.fixture
def inner(cast, folder):
    return cast.manager.vaults.create_folder(folder, "Inner")


def give(cast, resource, target, rights, hours=None):
    cast.manager.grants.give(resource, target, rights, expires_at=hours and in_hours(hours))


def preview_entry(person, entry, to):
    body = {"entries": [entry.id], "vault": to.vault, "folder": to.folder}
    return person.api.post("/entries/move/preview", body)


def preview_folder(person, folder, to):
    return person.api.post(f"/folders/{folder.id}/move/preview", {"parent": to.folder})


@pytest.mark.parametrize(
    ("here", "there", "allowed"),
    [
        pytest.param([(EDIT, None)], [(EDIT, None)], True, id="the same"),
        pytest.param([(EDIT, None)], [(EDIT, 4)], True, id="shorter"),
        pytest.param([(MANAGE, 4)], [(MANAGE, None)], True, id="manages it already"),
        pytest.param([(EDIT, 8), (VIEW, None)], [(EDIT, 4), (VIEW, None)], True, id="never more"),
        pytest.param([(EDIT, None)], [(MANAGE, None)], False, id="higher"),
        pytest.param([(EDIT, None)], [(MANAGE, 1)], False, id="higher for a while"),
        pytest.param([(EDIT, 4)], [(EDIT, None)], False, id="lasting"),
        pytest.param([(EDIT, 4)], [(EDIT, 8)], False, id="longer"),
        pytest.param([(EDIT, 4)], [(EDIT, 2), (VIEW, None)], False, id="views for longer"),
        pytest.param([(EDIT, 4), (VIEW, None)], [(EDIT, None)], False, id="edits for longer"),
    ],
)
def test_a_move_that_raises_or_lengthens_the_movers_rights_needs_can_manage(
    cast, folder, inner, entry, corner, here, there, allowed
):
    member = cast.member
    for place, grants in ((folder, here), (corner, there)):
        for rights, hours in grants:
            give(cast, place, member.target, rights, hours)
    for step in (
        lambda: preview_entry(member, entry, corner),
        lambda: preview_folder(member, inner, corner),
        lambda: member.entries.move([entry.id], corner),
        lambda: member.vaults.move_folder(inner, corner),
    ):
        if allowed:
            step()
            continue
        with refusal(403, "forbidden") as refused:
            step()
        assert "needs Can manage where it is now" in str(refused.value)
    places = {Entry.objects.get(id=entry.id).folder_id, Folder.objects.get(id=inner.id).parent_id}
    assert places == {corner.id if allowed else folder.id}


def test_a_groups_grant_counts_and_one_such_entry_stops_the_whole_move(cast, vault, entry, corner):
    member, group = cast.member, cast.manager.groups.create("Corner keepers")
    managed = cast.manager.entries.create(vault, "Theirs")
    cast.manager.groups.add(group, member.target)
    give(cast, vault, member.target, EDIT)
    give(cast, managed, member.target, MANAGE)
    give(cast, corner, group, MANAGE)
    with refusal(403):
        member.entries.move([managed.id, entry.id], corner)
    assert not Entry.objects.filter(folder=corner.id).exists()
    member.entries.move([managed.id], corner)
    assert Entry.objects.get(folder=corner.id).id == managed.id


def test_an_entrys_own_grant_moves_with_it_so_it_gains_nothing(cast, folder, entry, corner):
    give(cast, folder, cast.member.target, EDIT, hours=4)
    give(cast, entry, cast.member.target, EDIT)
    give(cast, corner, cast.member.target, EDIT)
    cast.member.entries.move([entry.id], corner)
    assert Entry.objects.get(id=entry.id).folder_id == corner.id


def test_an_admin_does_not_move_an_entry_out_from_under_a_grant_that_limits_them(cast, vault, folder, entry):
    give(cast, folder, cast.admin.target, EDIT)
    with refusal(403):
        cast.admin.entries.move([entry.id], vault)


@pytest.mark.parametrize("limited", ["subfolder", "entry", "trashed entry"])
def test_what_lies_inside_a_moved_folder_counts(cast, folder, inner, entry, corner, limited):
    """The Admin has every right on the folder, by their role, but only views one thing in it."""
    give(cast, inner if limited == "subfolder" else entry, cast.admin.target, VIEW)
    if limited == "trashed entry":
        cast.manager.entries.trash(entry.id)
    assert preview_folder(cast.admin, folder, corner)["gain"] == []
    give(cast, corner, cast.admin.target, MANAGE)
    with refusal(403):
        cast.admin.vaults.move_folder(folder, corner)


@pytest.mark.parametrize(("rights", "overrides"), [(EDIT, 1), (MANAGE, 0)])
def test_deleting_a_folder_to_end_a_grant_that_limits_an_admin_is_critical(
    cast, folder, inner, rights, overrides
):
    give(cast, inner, cast.admin.target, rights)
    cast.admin.vaults.delete(folder)
    assert [event["severity"] for event in read(cast.team, "grants_overridden")] == ["critical"] * overrides


@pytest.mark.parametrize(
    ("mover", "here", "there", "allowed"),
    [
        pytest.param("manager", None, (MANAGE, None), False, id="a group would manage it"),
        pytest.param("admin", None, (MANAGE, 1), False, id="for a while"),
        pytest.param("manager", (MANAGE, 4), (MANAGE, None), False, id="for longer"),
        pytest.param("manager", (MANAGE, None), (MANAGE, None), True, id="a group manages it already"),
        pytest.param("manager", None, (EDIT, None), True, id="a group would only edit it"),
        pytest.param("member", None, (MANAGE, None), True, id="cannot join"),
    ],
)
def test_a_group_that_the_mover_can_join_must_not_come_to_manage_it(cast, mover, here, there, allowed):
    owner, person = cast.owner, getattr(cast, mover)
    vault = owner.vaults.create("Plant")
    source, corner = (owner.vaults.create_folder(vault, name) for name in ("Source", "Corner"))
    entry, inner = owner.entries.create(source, "Router"), owner.vaults.create_folder(source, "Inner")
    owner.grants.give(vault, person.target, EDIT)
    for name, place, terms in (("Here", source, here), ("There", corner, there)):
        if terms:
            rights, hours = terms
            owner.grants.give(place, owner.groups.create(name), rights, expires_at=hours and in_hours(hours))
    for step in (
        lambda: person.entries.move([entry.id], corner),
        lambda: person.vaults.move_folder(inner, corner),
    ):
        if allowed:
            step()
            continue
        with refusal(403, "forbidden") as refused:
            step()
        assert "a group that you can join" in str(refused.value)
    places = {Entry.objects.get(id=entry.id).folder_id, Folder.objects.get(id=inner.id).parent_id}
    assert places == {corner.id if allowed else source.id}


@pytest.mark.parametrize("where", ["in it", "deeper", "in the trash"])
def test_deleting_a_folder_does_not_lift_entries_out_from_under_a_limit(cast, folder, inner, where):
    place = cast.manager.vaults.create_folder(inner, "Deeper") if where == "deeper" else inner
    entry = cast.manager.entries.create(place, "Router")
    if where == "in the trash":
        cast.manager.entries.trash(entry.id)
    give(cast, folder, cast.admin.target, EDIT)
    with refusal(403, "forbidden") as refused:
        cast.admin.vaults.delete(inner)
    assert "needs Can manage where they are now" in str(refused.value)
    assert Entry.objects.get(id=entry.id).folder_id == place.id
    give(cast, inner, cast.admin.target, MANAGE)
    cast.admin.vaults.delete(inner)
    assert Entry.objects.get(id=entry.id).folder_id is None


def test_an_editor_who_gains_nothing_deletes_a_folder(cast, vault, folder, entry):
    give(cast, vault, cast.member.target, EDIT)
    cast.member.vaults.delete(folder)
    assert Entry.objects.get(id=entry.id).folder_id is None


HIDDEN = {"gain": [], "lose": [], "limited": [], "freed": [], "hidden": True}


def names(effect):
    assert not effect["hidden"]
    return [[each["name"] for each in effect[side]] for side in ("gain", "lose")]


@pytest.mark.parametrize(
    ("here", "there", "sees"), [(EDIT, EDIT, False), (MANAGE, EDIT, False), (MANAGE, MANAGE, True)]
)
def test_a_preview_names_people_only_to_someone_who_sees_both_ends(
    cast, vault, folder, inner, entry, corner, here, there, sees
):
    member = cast.member
    give(cast, folder, member.target, here)
    give(cast, corner, member.target, there)
    give(cast, corner, cast.auditor.target, VIEW)

    def effects():
        return [preview_entry(member, entry, corner), preview_folder(member, inner, corner)]

    if not sees:
        assert effects() == [HIDDEN, HIDDEN]
        give(cast, vault, member.target, VIEW)
    assert [names(effect) for effect in effects()] == [[[cast.auditor.name], []]] * 2


@pytest.mark.parametrize("rights", [EDIT, MANAGE])
def test_ones_own_personal_vault_counts_as_seen(cast, folder, rights):
    member = cast.member
    give(cast, folder, member.target, rights)
    mine = member.entries.create(member.personal_vault, "Mine")
    assert names(preview_entry(member, mine, member.vaults.create("Diary", personal=True))) == [[], []]
    effect = preview_entry(member, mine, folder)
    if rights == EDIT:
        assert effect == HIDDEN
    else:
        assert names(effect) == [[cast.admin.name, cast.manager.name, cast.owner.name], []]
