"""Someone with a login of their own, who can also write to the database, becomes nobody else."""

from datetime import timedelta
from uuid import uuid4

import pytest
from django.utils import timezone

from accounts.actions.audit_tokens import create_audit_token
from accounts.actions.profile import rename
from accounts.actions.sessions import unlock
from accounts.callers import Caller
from accounts.models import BackupCodes, Credential, Key, Passkey, Session, Token, User
from argon_client.flows import invites, joining, services
from argon_client.format.statements import sign_statement
from argon_client.format.unlocking import sign_in_token
from argon_core.errors import Invalid, SignInNeeded
from argon_core.fields import to_base64
from teams.models import Invite, Membership, Role
from tests.accounts import authenticators
from tests.accounts.authenticators import add_app, add_passkey, backup_codes, sign_in
from tests.accounts.test_passkeys import let_unlock, offer, present
from tests.accounts.test_recovery import credential, finish, start
from tests.audit.logs import read
from tests.cast import MASTER_PASSWORD, join, new_team, refusal
from tests.teams.resets import reset


def bearing(cast, bearer):
    api = cast.site.api()
    api.authorise(bearer)
    return api


def forgeries(team):
    found = read(team, "forged_row_refused")
    return [(each["severity"], each["actor_id"], each["target_id"]) for each in found]


@pytest.mark.parametrize("column", ["user", "id", "connector", "tag"])
def test_a_changed_session_is_refused(cast, column):
    value = {"user": cast.owner.id, "id": uuid4(), "connector": "web", "tag": None}[column]
    cast.member.api.get("/me")
    Session.objects.filter(user=cast.member.id, connector="cli").update(**{column: value})
    with refusal(401):
        cast.member.api.get("/me")


def test_a_bearer_does_not_pass_to_the_session_row_of_another(cast):
    own = Session.objects.get(user=cast.member.id, connector="web")
    own.delete()
    Session.objects.filter(user=cast.owner.id, connector="web").update(token_hash=own.token_hash)
    assert cast.member.pages.get("/security").url.startswith("/sign-in")


def test_a_forgery_is_one_critical_event_however_often_it_is_presented(cast):
    Session.objects.filter(user=cast.outsider.id).update(user=cast.owner.id)
    for _ in range(5):
        with refusal(401):
            cast.outsider.api.get("/me")
    assert forgeries(cast.team) == [("critical", None, str(cast.owner.id))]


@pytest.mark.parametrize("column", ["user", "scope", "locked_key", "tag"])
def test_a_changed_token_is_refused(cast, column):
    value = {"user": cast.owner.id, "scope": "audit", "locked_key": b"another", "tag": None}[column]
    api = bearing(cast, cast.manager.services.create("Pipeline")[1].bearer)
    api.get("/me")
    Token.objects.update(**{column: value})
    with refusal(401):
        api.get("/me")
    assert len(forgeries(cast.team)) == 1


@pytest.mark.parametrize("column", ["team_id", "is_service"])
def test_nothing_signs_in_a_user_whose_row_was_changed(cast, column):
    person = cast.outsider
    passkey, ticket = add_passkey(person), start(person, password_token=authenticators.password_token(person))
    audit = bearing(cast, create_audit_token(actor=person.actor, name="SIEM", expires_at=None))
    User.objects.filter(id=person.id).update(**{column: cast.team if column == "team_id" else True})
    for api in (person.api, audit):
        with refusal(401):
            api.get("/audit")
    with refusal(400, "wrong_password"):
        sign_in(person)
    with refusal(400, "wrong_kit"):
        start(person)
    with refusal(400):
        finish(person, ticket)
    assert present(cast, passkey.answer(offer(cast)))[0]["code"] == "wrong_passkey"


def test_a_session_of_a_team_that_has_no_log_is_refused_all_the_same(cast):
    User.objects.filter(id=cast.member.id).update(team_id=uuid4())
    with refusal(401):
        cast.member.api.get("/me")


def test_a_team_changed_during_a_request_gets_no_token(cast):
    User.objects.filter(id=cast.outsider.id).update(team_id=cast.team)
    Membership.objects.filter(user=cast.outsider.id).update(team=cast.team, role=Role.ADMIN)
    with pytest.raises(SignInNeeded):
        create_audit_token(actor=cast.outsider.actor, name="SIEM", expires_at=None)


def test_an_address_swapped_during_a_request_proves_nobody_else(cast):
    session = Session.objects.select_related("user").filter(user=cast.owner.id).first()
    token = sign_in_token(MASTER_PASSWORD.secret_for(cast.site.api(), cast.member.email))
    User.objects.filter(id=cast.owner.id).update(email=None)
    User.objects.filter(id=cast.member.id).update(email=cast.owner.email)
    with pytest.raises(Invalid, match="not your master password"):
        unlock(actor=cast.owner.actor, caller=Caller(session.user, "", session=session), token=token)


def test_a_membership_of_another_team_gives_no_role(cast):
    Membership.objects.filter(user=cast.outsider.id).update(team=cast.team, role=Role.ADMIN)
    for path in ("/audit", "/members"):
        with refusal(403):
            cast.outsider.api.get(path)


def test_an_earlier_locked_key_is_not_released_against_a_later_token(cast):
    row = Credential.objects.filter(user=cast.member.id, method="password")
    earlier = row.get().locked_key
    token = finish(cast.member, start(cast.member))["password"]["token"]
    sign_in(cast.member, token=token)
    row.update(locked_key=earlier)
    with refusal(400, "wrong_password"):
        sign_in(cast.member, token=token)


def test_a_kit_is_refused_beside_another_locked_key(cast):
    other = credential(cast.member, "recovery")["locked_key"]
    Credential.objects.filter(method="recovery").update(locked_key=other)
    with refusal(400, "wrong_kit"):
        start(cast.member)


def test_a_passkey_with_the_id_of_another_does_not_get_its_locked_key(cast, monkeypatch):
    first = add_passkey(cast.member)
    let_unlock(cast.member, first)
    stored = Passkey.objects.get().locked_key
    Passkey.objects.all().delete()
    twin = authenticators.SoftPasskey()
    twin.id = first.id
    monkeypatch.setattr(authenticators, "SoftPasskey", lambda algorithm: twin)
    add_passkey(cast.member)
    Passkey.objects.update(locked_key=stored)
    assert present(cast, twin.answer(offer(cast)))[0]["locked_key"] is None


def test_backup_codes_are_not_shown_to_whoever_takes_their_row(cast):
    add_app(cast.owner)
    assert backup_codes(cast.owner)
    BackupCodes.objects.update(user=cast.member.id)
    assert backup_codes(cast.member) == []


@pytest.mark.parametrize(
    "column", ["team", "email", "role", "member_id", "member_generation", "created_by", "expires_at", "tag"]
)
def test_a_changed_invite_is_refused(cast, column):
    invite = cast.outsider.invites.create("accomplice@example.org")
    value = {
        "team": cast.team,
        "email": cast.owner.email,
        "role": Role.ADMIN,
        "member_id": cast.owner.id,
        "member_generation": 2,
        "created_by": cast.owner.id,
        "expires_at": timezone.now() + timedelta(days=999),
        "tag": None,
    }[column]
    Invite.objects.update(**{column: value})
    with refusal(400, "bad_link"):
        join(cast.site, invite.mailed_link, "Accomplice")
    assert len(forgeries(Invite.objects.get().team_id)) == 1


def test_a_member_who_is_moved_into_another_team_cannot_be_reset_there(cast):
    Membership.objects.filter(user=cast.member.id).update(team=cast.outsider.team)
    with refusal(404):
        reset(cast.outsider, cast.member)
    User.objects.filter(id=cast.member.id).update(team_id=cast.outsider.team)
    with refusal(409):
        reset(cast.outsider, cast.member)


def test_a_reset_reopens_no_account_in_another_team(cast):
    link = reset(cast.owner, cast.member)
    User.objects.filter(id=cast.member.id).update(team_id=cast.outsider.team)
    with refusal(409):
        join(cast.site, link, cast.member.name)
    assert not Credential.objects.filter(user=cast.member.id).exists()


@pytest.fixture
def erased(cast, superuser_connection):
    """The id of a member of whom nothing is left but events."""
    id = cast.member.id
    superuser_connection.execute("SET session_replication_role = replica")
    for table, column in [
        ("accounts_user", "id"),
        ("accounts_key", "subject_id"),
        ("accounts_credential", "user_id"),
        ("teams_membership", "user_id"),
        ("audit_log", "id"),
    ]:
        superuser_connection.execute(f"DELETE FROM {table} WHERE {column} = %s", [id])
    return id


def choose_ids(monkeypatch, module, *ids):
    chosen = list(ids)
    monkeypatch.setattr(module, "uuid4", lambda: chosen.pop(0) if chosen else uuid4())


@pytest.mark.parametrize("inviter", ["owner", "outsider"])
def test_nobody_joins_under_the_id_of_an_erased_member(cast, erased, monkeypatch, inviter):
    choose_ids(monkeypatch, invites, uuid4(), erased)
    invite = getattr(cast, inviter).invites.create("heir@example.org")
    with refusal(409, "exists"):
        join(cast.site, invite.mailed_link, "Heir")


def test_no_service_account_takes_the_id_of_an_erased_member(cast, erased, monkeypatch):
    choose_ids(monkeypatch, services, erased)
    with refusal(409, "exists"):
        cast.manager.services.create("Heir")


def test_no_new_team_takes_over_a_log(cast, erased, monkeypatch):
    choose_ids(monkeypatch, joining, uuid4(), erased)
    with refusal(409, "exists"):
        new_team(cast.site, "Heirs", "Heir", "heir@example.org")


def test_a_profile_that_the_server_did_not_check_is_withheld(cast):
    def signed(name):
        stated = {"subject": cast.member.id, "name": name, "address": cast.member.email}
        return sign_statement("profile", stated, cast.member.key)

    def handed_out():
        return cast.member.api.get("/keys")["profiles"]

    rename(actor=cast.member.actor, name="Renamed", profile=signed("Renamed"))
    assert handed_out() == [to_base64(signed("Renamed"))]
    Key.objects.filter(subject_id=cast.member.id).update(profile=signed(cast.owner.name))
    assert handed_out() == []
