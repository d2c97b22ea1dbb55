"""Someone who can write to the database gets no invite's code, and cannot make a reset of their own."""

import secrets
from uuid import uuid4

import pytest
from django.db import transaction

from accounts import models
from accounts.actions.audit_tokens import create_audit_token
from accounts.callers import Caller
from accounts.factors import holding
from accounts.keys import bundles
from accounts.schemas import Bundle
from argon_client import wire
from argon_client.flows import invites
from argon_client.format.certificates import describe, issue_certificate
from argon_client.format.invites import lock_invite
from argon_client.format.keys import Key, Kind
from argon_client.format.statements import sign_statement
from argon_client.format.typed_secrets import ALPHABET, in_fours
from argon_core.errors import Conflict, SignInNeeded
from argon_core.fields import to_base64
from argon_core.root_secret import keyed_hash
from teams.invite_codes import hash_code
from teams.models import Group, Invite, Membership, Role
from tests.accounts.authenticators import add_app, backup_codes
from tests.cast import join, refusal
from tests.tampering.writer import plant
from tests.teams.resets import reset


def give_role(person, role):
    Membership.objects.filter(user=person.id).update(role=role)


def reset_request(maker, person, issuer):
    """For a Member who holds no shared key."""
    key, bundle = Key.generate(Kind.INVITE, uuid4()), wire.Bundle()
    named = {"name": person.email, "address": person.email, "member": person.id, "member_generation": 2}
    bundle.add_key(key, certificate=issue_certificate(describe(key, team=maker.team, **named), issuer))
    stated = {"invite": key.subject, "member": person.id, "address": person.email, "role": 1, "gives": []}
    return {
        "id": key.subject,
        "bundle": bundle.as_json(),
        "locked": lock_invite(key, maker.trust.pin, secrets.token_bytes(16)),
        "statement": sign_statement("invite", stated, key),
    }


def self_signed(key, team):
    return issue_certificate(describe(key, team=team, name="Forged"), key)


def shown_to(person):
    """The code and link of the only invite, which the page must agree with."""
    [listed] = person.api.get("/invites")
    assert ("Copy code" in person.pages.get("/team/invites").text) == bool(listed["code"])
    return listed["code"], listed["link"]


@pytest.mark.parametrize("borrows_tag", [False, True])
def test_a_planted_managers_key_certifies_no_reset(cast, borrows_tag):
    thief, forged = cast.auditor, Key.generate(Kind.MANAGERS, cast.team, 2)
    give_role(thief, Role.ADMIN)
    tag = models.Key.objects.get(subject_id=cast.team).tag if borrows_tag else None
    plant(forged, certificate=self_signed(forged, cast.team), signing_public=forged.signing_public, tag=tag)
    with refusal(409) as refused:
        thief.api.post(f"/members/{cast.member.id}/reset", reset_request(thief, cast.member, forged))
    assert "changed in the database" in str(refused.value)
    assert cast.member.api.get("/me")


def test_a_managers_key_from_another_team_certifies_no_reset(cast):
    thief, theirs = cast.auditor, cast.outsider.keyring.newest(Kind.MANAGERS, cast.outsider.team)
    give_role(thief, Role.ADMIN)
    models.Key.objects.filter(id=theirs.id).update(team_id=cast.team)
    with refusal(409):
        thief.api.post(f"/members/{cast.member.id}/reset", reset_request(thief, cast.member, theirs))


def test_a_reset_that_was_copied_cannot_be_made_again(cast):
    thief, path = cast.auditor, f"/members/{cast.member.id}/reset"
    request = reset_request(cast.owner, cast.member, cast.owner.keyring.newest(Kind.MANAGERS, cast.team))
    cast.owner.api.post(path, request)
    Membership.objects.update(pending_invite=None)
    Invite.objects.all().delete()
    models.Key.objects.filter(subject_id=request["id"]).delete()
    give_role(thief, Role.ADMIN)
    with refusal(409, "exists"):
        thief.api.post(path, request)


def test_renaming_a_group_renews_its_tag_unless_its_key_was_changed(cast):
    group = cast.manager.groups.create("Ops")
    row = models.Key.objects.filter(subject_id=group.id)
    key = cast.manager.keyring.newest(Kind.GROUP, group.id)

    def rename(name):
        certificate = cast.manager.certify(describe(key, team=cast.team, name=name))
        cast.manager.api.put(f"/groups/{group.id}", {"name": name, "certificate": certificate})

    rename("Operations")
    assert row.get().is_vouched_for
    row.update(certificate=self_signed(key, cast.team))
    with refusal(409):
        rename("Again")
    assert not row.get().is_vouched_for


def test_a_row_that_looks_like_a_root_cannot_certify_itself(cast):
    forged = Key.generate(Kind.ADMINS, uuid4())
    Group.objects.create(id=forged.subject, team_id=cast.team, name="Ops")
    place = {"team_id": cast.team, "kind": "admins", "subject_id": forged.subject, "generation": 1}
    models.Key.objects.create(id=forged.id, **place)
    body = {"name": "Forged", "certificate": self_signed(forged, cast.team)}
    with refusal(409):
        cast.manager.api.put(f"/groups/{forged.subject}", body)


def test_the_successor_of_a_planted_generation_zero_cannot_certify_itself(cast):
    forged = Key.generate(Kind.ADMINS, uuid4())
    place = {"team_id": cast.team, "kind": "admins", "subject_id": forged.subject, "generation": 0}
    planted = models.Key.objects.create(id=uuid4(), **place)
    record = {"id": forged.id, "kind": "admins", "subject": forged.subject, "generation": 1}
    bundle = Bundle(keys=[record | {"certificate": to_base64(self_signed(forged, cast.team))}])
    new = bundles.NewKey(Kind.ADMINS, forged.subject, "Forged", succeeds=planted)
    with pytest.raises(Conflict, match="issuer"):
        bundles.store(cast.owner.actor, bundle, new=[new])


def test_rows_from_before_and_after_a_reset_never_count_together(cast):
    victim = cast.auditor
    add_app(victim)
    codes = backup_codes(victim)
    user = models.User.objects.get(id=victim.id)
    saved = [*user.sessions.all(), user.backupcodes_set.get()]
    thief = join(cast.site, reset(cast.owner, victim), victim.name)
    session = models.Session.objects.select_related("user").filter(user=victim.id)[0]
    actor = Caller(session.user, "", session=session).acting(thief.actor)
    for row in saved:
        row.save(force_insert=True)
    with refusal(401):
        victim.api.get("/me")
    assert backup_codes(thief) == []

    user.save()
    assert backup_codes(victim) == codes
    with refusal(401):
        thief.api.get("/me")
    # Nor for a request that was let in before the user's row went back.
    assert holding.backup_codes_of(session.user).codes == []
    with pytest.raises(SignInNeeded):
        create_audit_token(actor=actor, name="SIEM", expires_at=None)


def test_an_invite_that_was_moved_to_another_team_is_neither_shown_nor_sent(cast):
    invite = cast.manager.invites.create("new@example.com")
    assert shown_to(cast.admin) == (invite.code, invite.mailed_link)
    Invite.objects.update(team=cast.outsider.team)
    assert shown_to(cast.outsider) == ("", "")
    with refusal(409) as refused:
        cast.outsider.api.post(f"/invites/{invite.id}/resend")
    assert "changed in the database" in str(refused.value)


def test_another_invite_with_the_same_id_has_another_code(cast, monkeypatch):
    real = cast.owner.invites.create("new@example.com")
    Invite.objects.all().delete()
    models.Key.objects.filter(subject_id=real.id).delete()
    ids = [real.member, real.id]
    monkeypatch.setattr(invites, "uuid4", lambda: ids.pop() if ids else uuid4())
    copy = cast.outsider.invites.create("new@example.com")
    assert (copy.id, copy.member) == (real.id, real.member)
    assert copy.code not in (real.code, code_of_the_release(real.id))


def code_of_the_release(invite_id):
    return in_fours("".join(ALPHABET[byte % 32] for byte in keyed_hash("invite-code", invite_id.bytes)[:24]))


def test_an_invite_of_the_release_shows_its_code_and_no_newer_one_can_pose_as_one(cast):
    code = code_of_the_release(cast.owner.invites.create("new@example.com").id)
    Invite.objects.update(code_hash=hash_code(code))
    assert shown_to(cast.owner) == ("", "")
    Invite.objects.get().vouch().save()
    assert shown_to(cast.owner)[0] == code


def test_only_its_maker_is_shown_or_can_send_the_invite_of_a_reset(cast):
    link = reset(cast.owner, cast.manager)
    assert shown_to(cast.owner)[1] == link.rpartition(".")[0]
    give_role(cast.member, Role.ADMIN)
    resend = f"/invites/{Invite.objects.get().id}/resend"
    for person in (cast.admin, cast.member):
        assert shown_to(person) == ("", "")
        with refusal(403):
            person.api.post(resend)
    with refusal(409, "no_mail"):
        cast.owner.api.post(resend)
    Invite.objects.update(created_by=cast.member.id)
    assert shown_to(cast.member) == ("", "")


def test_a_session_from_a_join_that_was_undone_is_not_the_real_members(cast):
    invite = cast.owner.invites.create("new@example.com", send_mail=False)
    with transaction.atomic():
        thief = join(cast.site, invite.mailed_link, "New")
        kept = list(models.Session.objects.filter(user=thief.id))
        transaction.set_rollback(True)
    assert join(cast.site, invite.link, "New").id == thief.id
    models.Session.objects.bulk_create(kept)
    with refusal(401):
        thief.api.get("/me")
