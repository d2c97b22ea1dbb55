"""The server stores no profile that borrows an address, whatever the users' rows say."""

import pytest

from accounts.keys.profiles import signed_profile
from accounts.models import Key, User
from argon_client.format.statements import sign_statement
from tests.accounts.authenticators import password_token
from tests.cast import refusal


def profile(person, name, address):
    return sign_statement("profile", {"subject": person.id, "name": name, "address": address}, person.key)


def change_address(person, address, name=None):
    signed = profile(person, name or person.name, address)
    person.api.post("/me/email", {"email": address, "token": password_token(person), "profile": signed})
    person.me = person.api.get("/me")


def test_a_rename_keeps_the_address_that_was_signed(cast):
    User.objects.filter(id=cast.member.id).update(email="writer@example.org")
    with refusal(400):
        cast.member.api.put(
            "/me/name", {"name": "Mia", "profile": profile(cast.member, "Mia", "writer@example.org")}
        )


def test_a_new_address_keeps_the_name_that_was_signed(cast):
    User.objects.filter(id=cast.member.id).update(name="Ada Admin")
    with refusal(400):
        change_address(cast.member, "new@example.com", name="Ada Admin")
    change_address(cast.member, "new@example.com")
    assert signed_profile(Key.objects.get(subject_id=cast.member.id)) == ("Mia Member", "new@example.com")


@pytest.mark.parametrize("freed_by", ["a writer", "removal"])
def test_nobody_takes_an_address_that_is_signed_as_anothers(cast, freed_by):
    if freed_by == "removal":
        cast.owner.members.remove(cast.admin.target)
    else:
        User.objects.filter(id=cast.admin.id).update(email="gone@example.com")
    with refusal(409):
        change_address(cast.member, "admin@example.com")
    assert User.objects.get(id=cast.member.id).email == "member@example.com"


def test_an_address_that_its_owner_gave_up_passes_on(cast, ops):
    change_address(cast.admin, "ada@example.com")
    change_address(cast.member, "admin@example.com")
    cast.owner.grants.give(ops, cast.member.target)
    assert cast.member.key_of(ops) == cast.owner.key_of(ops)
