"""The Python client against the server, with real ciphertext."""

import pytest

from accounts.models import Key
from argon_client.errors import BadInput
from argon_client.flows import joining
from argon_client.format.errors import FormatError
from argon_client.format.files import PIECE_BYTES
from argon_client.format.typed_secrets import write_secret
from argon_client.resources import Offer, Rights, Role
from tests.cast import join, refusal


@pytest.fixture
def vault(cast):
    return cast.manager.vaults.create("Ops")


@pytest.fixture
def entry(cast, vault):
    folder = cast.manager.vaults.create_folder(vault, "AWS")
    return cast.manager.entries.create(folder, "Root", username="root", password="first", future={"a": 1})


def password_for(person, entry, number=None):
    return person.entries.open(entry.id, number).details["password"]


def test_a_shared_entry_is_listed_and_opened_with_its_author(cast, vault, entry):
    assert cast.member.entries.all() == []
    cast.manager.grants.give(vault, cast.member.target)
    assert [each.overview for each in cast.member.entries.all()] == [{"title": "Root", "username": "root"}]
    assert cast.member.signed_in_again().entries.open(entry.id) == entry
    assert entry.author == "Max Manager"
    with refusal(403):
        cast.member.entries.save(entry, password="mine")


def test_saving_keeps_unknown_members_and_counts_changes_of_secret(cast, entry):
    renamed = cast.admin.entries.save(entry, title="Renamed")
    cast.admin.entries.save(renamed, password="second")
    with refusal(409, "newer_version"):
        cast.manager.entries.save(renamed, password="late")
    cast.admin.members.rename_self("Ada Lovelace")
    cast.admin.entries.restore_version(entry.id, 1)
    versions = [cast.owner.entries.open(entry.id, number) for number in (2, 3, 4)]
    assert [each.secret_version for each in versions] == [1, 2, 3]
    assert (versions[-1].details, versions[-1].author) == (entry.details, "Ada Lovelace")


@pytest.mark.parametrize("size", [0, PIECE_BYTES - 1, PIECE_BYTES])
def test_a_file_comes_back_whole(cast, vault, size):
    content = (b"\x80\0" * size)[:size]
    made = cast.manager.entries.create_file(vault, "key.pem", content)
    assert cast.admin.entries.download(cast.admin.entries.open(made.id)) == content


def test_an_entry_moves_between_a_personal_and_a_team_vault(cast, vault):
    manager = cast.manager
    entry = manager.entries.create(manager.personal_vault, "Mine", password="first")
    manager.entries.move([entry.id], vault)
    cast.admin.entries.save(cast.admin.entries.open(entry.id), password="second")
    manager.entries.move([entry.id], manager.personal_vault)
    manager.entries.save(manager.entries.open(entry.id), password="third")
    fresh = manager.signed_in_again()
    assert [password_for(fresh, entry, number) for number in (1, 2, 3)] == ["first", "second", "third"]
    with refusal(404):
        cast.admin.entries.open(entry.id)


def test_a_renamed_group_keeps_its_access_through_a_re_keying(cast, vault, entry):
    groups = cast.manager.groups
    group = groups.create("Engineers")
    for person in (cast.member, cast.auditor):
        groups.add(group, person.target)
    cast.manager.grants.give(vault, group)
    group = groups.rename(group, "Engineering")
    groups.remove(group, cast.auditor.target)
    cast.manager.entries.save(entry, password="second")
    assert password_for(cast.member, entry) == "second"
    assert cast.manager.key_of(vault).generation == 2


def test_removing_an_admin_re_keys_the_role_keys_and_passes_on_their_vault(cast):
    vault = cast.admin.vaults.create("Theirs")
    entry = cast.admin.entries.create(vault, "Root", password="first")
    cast.owner.members.remove(cast.admin.target, heir=cast.member.target)
    assert [cast.owner.role_key(role).generation for role in (Role.MANAGER, Role.ADMIN)] == [2, 2]
    cast.member.entries.save(cast.member.entries.open(entry.id), password="second")
    cast.manager.groups.create("Certified by the new managers key")
    cast.owner.members.transfer_ownership(cast.auditor.target)
    assert password_for(cast.auditor, entry) == "second"


@pytest.fixture
def invite(cast, entry):
    group = cast.manager.groups.create("Engineering")
    grants = [Offer(entry, Rights.EDIT)]
    return cast.manager.invites.create(" New@Example.com ", Role.MANAGER, groups=[group], grants=grants)


def test_the_copied_link_gives_access_with_nobody_else_online(cast, entry, invite):
    newcomer = join(cast.site, invite.link, "New")
    assert (newcomer.email, password_for(newcomer, entry)) == ("new@example.com", "first")
    newcomer.groups.create("Made with the role's key")


def test_the_mailed_link_waits_for_the_right_access_key(cast, entry, invite):
    newcomer = join(cast.site, invite.mailed_link, "New")
    mine = newcomer.entries.create(newcomer.personal_vault, "Mine", password="own")
    assert [each.title for each in newcomer.entries.all()] == ["Mine"]
    with pytest.raises(BadInput, match="another invite"):
        joining.enter_access_key(newcomer, write_secret(bytes(16)))
    joining.enter_access_key(newcomer, invite.access_key.lower())
    assert [password_for(newcomer.signed_in_again(), each) for each in (entry, mine)] == ["first", "own"]


def test_the_mailed_link_waits_for_a_confirmation_and_matching_safety_numbers(cast, entry, invite):
    newcomer = join(cast.site, invite.mailed_link, "New")
    waiting = cast.manager.members.waiting(newcomer.id)
    assert waiting.safety_number == joining.own_safety_number(newcomer)
    cast.manager.members.confirm(waiting)
    with pytest.raises(FormatError, match="stay closed"):
        newcomer.entries.open(entry.id)
    with pytest.raises(FormatError, match="differ"):
        joining.accept_safety_number(newcomer, joining.own_safety_number(cast.member))
    joining.accept_safety_number(newcomer, waiting.safety_number)
    assert password_for(newcomer.signed_in_again(), entry) == "first"


def test_a_personal_vault_is_re_keyed_under_its_owners_key(cast):
    member = cast.member
    entry = member.entries.create(member.personal_vault, "Mine", password="first")
    Key.objects.filter(subject_id=member.personal_vault.id).update(exposed=True, stale=True)
    assert member.rekey().done == 1
    assert password_for(member.signed_in_again(), entry) == "first"
