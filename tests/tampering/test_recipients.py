"""A key is sealed only for whom the user chose, and a name is signed only on its owner's word."""

from dataclasses import replace
from types import SimpleNamespace
from uuid import UUID, uuid4

import pytest

from accounts.keys.profiles import signed_profile
from accounts.models import Envelope, Key, User
from argon_client.format import keys
from argon_client.format.certificates import describe, issue_certificate
from argon_client.format.statements import sign_statement
from argon_client.resources import Offer, Role
from teams.models import Group
from tests.accounts.authenticators import password_token
from tests.audit.logs import read
from tests.tampering.devices import refusing
from tests.tampering.writer import current, holders_of
from vaults.models import Vault, Version


def claim(person, name, address, *, vouched):
    """`vouched` stands for a profile that the server stored itself, as version 0.1.0 would any."""
    profile = sign_statement("profile", {"subject": person.id, "name": name, "address": address}, person.key)
    key = current(person)
    key.profile = profile
    if vouched:
        key.vouch_for_profile(profile)
    key.save()


def test_a_grant_is_not_sealed_for_someone_shown_under_anothers_name(cast, ops, device_of):
    with refusing("belongs to .?Mia Member"):
        device_of(cast.owner).grant(ops, replace(cast.admin.target, id=cast.member.id))


@pytest.mark.parametrize("change", ["join", "invite", "rename", "grant"])
def test_a_group_is_used_only_under_its_certified_name(cast, ops, device_of, change):
    shown = replace(cast.owner.groups.create("Production"), name="Interns")
    Group.objects.filter(id=shown.id).update(name="Interns")
    device, before = device_of(cast.owner), Envelope.objects.count()
    with refusing("belongs to .?Production"):
        {
            "join": lambda: device.add_to_group(shown, cast.member.target),
            "invite": lambda: device.invite(groups=[shown]),
            "rename": lambda: device.rename_group(shown, "Summer interns"),
            "grant": lambda: device.grant(ops, shown),
        }[change]()
    assert Envelope.objects.count() == before


@pytest.mark.parametrize("vouched", [False, True])
def test_a_profile_does_not_make_one_member_pass_for_another(cast, device_of, vouched):
    member, admin = cast.member, cast.admin
    claim(member, admin.name, admin.email, vouched=vouched)
    User.objects.filter(id=admin.id).update(name="Gone", email="gone@example.com")
    User.objects.filter(id=member.id).update(name=admin.name, email=admin.email)
    with refusing("belongs to .?Mia Member member@"):
        device_of(cast.owner).name_contact(replace(admin.target, id=member.id), cast.owner.personal_vault)


def test_a_borrowed_name_counts_only_beside_ones_own_address(cast, ops, device_of):
    cast.member.members.rename_self(cast.admin.name)
    device = device_of(cast.owner)
    with refusing("has taken another member"):
        device.grant(ops, replace(cast.member.target, address=""))
    device.grant(ops, cast.member.target)
    device.grant(ops, replace(cast.admin.target, address=""))


def test_an_author_is_not_shown_under_a_borrowed_name(cast, ops, device_of):
    cast.owner.grants.give(ops, cast.member.target, 3)
    entry = cast.member.entries.create(ops, "Root")
    cast.member.members.rename_self("Mia Married")
    assert device_of(cast.admin).author_of(entry) == "Mia Married"
    cast.member.members.rename_self(cast.owner.name)
    assert device_of(cast.admin).author_of(entry) == "Mia Member"


def test_a_rename_signs_no_address_that_the_server_made_up(cast, device_of):
    device = device_of(cast.member)
    User.objects.filter(id=cast.member.id).update(email="writer@example.org")
    device.rename_self("Mia Married")
    assert signed_profile(current(cast.member)) == ("Mia Married", "member@example.com")


def test_confirming_seals_nothing_that_the_invite_does_not_list(cast, ops, device_of):
    other = cast.owner.vaults.create("Other")
    newcomer = cast.add("waiting", confirmed=False, grants=[Offer(ops)])
    real = Envelope.objects.get(holder__kind="invite")
    planted = Envelope.objects.create(key=current(other), holder=real.holder, blob=real.blob)
    device = device_of(cast.owner)
    with refusing("does not give"):
        device.confirm(newcomer)
    planted.delete()
    device.confirm(newcomer)


def test_re_keying_leaves_out_a_planted_holder_and_reports_it(cast, ops, device_of):
    leaving = cast.owner.grants.give(ops, cast.auditor.target)
    real = Envelope.objects.get(key__subject_id=ops.id, holder__subject_id=cast.auditor.id)
    uncertified = Key.objects.create(
        id=uuid4(), team_id=cast.team, kind="user", subject_id=uuid4(), generation=1
    )
    for holder in (current(cast.member), uncertified):
        Envelope.objects.create(key=real.key, holder=holder, blob=real.blob)
    device_of(cast.owner).revoke(leaving)
    assert current(ops).generation == 2
    assert {each.holder.subject_id for each in current(ops).envelopes.all()} == {
        cast.owner.id,
        cast.owner.admins(),
    }
    dropped = {
        (each["severity"], each["metadata"]["holder"]) for each in read(cast.team, "key_holder_dropped")
    }
    assert dropped == {("critical", "Mia Member"), ("critical", "an unknown key")}


def test_an_heir_gets_no_vault_that_the_leaver_never_held(cast, device_of):
    board = cast.admin.vaults.create("Board")
    Vault.objects.filter(id=board.id).update(owner=cast.manager.id)
    with refusing("never shared with them"):
        device_of(cast.owner).remove_member(cast.manager.target, cast.member.target)


def test_one_version_is_refused_in_place_of_another(cast, ops, device_of):
    entry = cast.owner.entries.save(
        cast.owner.entries.create(ops, "Root", password="first"), password="second"
    )
    Version.objects.filter(number=1).update(number=3)
    device = device_of(cast.admin)
    with refusing("signature"):
        device.open(entry, 3)
    device.open(entry, 2)


def take_address(person, address):
    signed = sign_statement(
        "profile", {"subject": person.id, "name": person.name, "address": address}, person.key
    )
    person.api.post("/me/email", {"email": address, "token": password_token(person), "profile": signed})
    person.me = person.api.get("/me")


def test_an_address_that_a_device_has_sealed_for_passes_on_only_from_someone_shown(cast, ops, device_of):
    device, admin, address = device_of(cast.owner), cast.admin, cast.admin.email
    device.grant(ops, admin.target)
    certificate = current(admin).certificate
    take_address(admin, "ada@example.com")
    take_address(cast.member, address)
    Key.objects.filter(subject_id=admin.id).update(certificate=None)
    device.restart()
    with refusing("has taken another member"):
        device.name_contact(cast.member.target, cast.owner.personal_vault)
    Key.objects.filter(subject_id=admin.id).update(certificate=certificate)
    device.name_contact(cast.member.target, cast.owner.personal_vault)


def test_an_author_who_also_shared_the_vault_is_not_shown_under_a_borrowed_name(cast, device_of):
    vault = cast.manager.vaults.create("Tools")
    cast.manager.grants.give(vault, cast.member.target)
    entry = cast.manager.entries.create(vault, "Root")
    cast.manager.members.rename_self(cast.admin.name)
    assert device_of(cast.member).author_of(entry) == "Max Manager"


@pytest.mark.parametrize("role", ["admins", "managers"])
def test_re_keying_seals_for_no_second_role_key_that_a_former_admin_certified(cast, device_of, role):
    root = cast.admin.role_key(Role.ADMIN)
    cast.owner.members.remove(cast.admin.target)
    subject = cast.owner.vaults.create("Since") if role == "admins" else cast.owner.groups.create("Since")
    device = device_of(cast.owner)
    theirs, issuer, row = (
        keys.Key.generate(keys.Kind(role), uuid4()),
        root,
        {"team_id": cast.team, "kind": role},
    )
    if role == "admins":
        # The root's signing key, with a sealing key of their own, certifies any subject as the first.
        id = keys.principal_id(root.signing_public, theirs.sealing_public)
        issuer = SimpleNamespace(id=id, sign=root.sign)
        first = replace(
            describe(theirs, team=cast.team, name="Admins"), key=id, signing_public=root.signing_public
        )
        certificate = issue_certificate(first, issuer)
        Key.objects.create(
            id=id, subject_id=theirs.subject, generation=1, certificate=certificate, current=False, **row
        )
        theirs = theirs.successor()
    certificate = issue_certificate(describe(theirs, team=cast.team, name=role.title()), issuer)
    holder = Key.objects.create(
        id=theirs.id,
        subject_id=theirs.subject,
        generation=theirs.generation,
        certificate=certificate,
        issuer_id=issuer.id,
        **row,
    )
    planted = Envelope(key=current(subject), holder_id=UUID(theirs.id), blob=b"anything")
    # Tagged, so that it is the client that leaves it out.
    planted.vouch().save()
    Key.objects.filter(id=planted.key_id).update(stale=True, exposed=True)
    device.restart()
    assert device.rekey() == []
    assert current(subject).generation == 2
    assert holder.id not in holders_of(subject)
