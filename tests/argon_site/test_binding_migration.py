"""The migration that binds the rows of Argon 0.1.0, and what keeps it from running a second time."""

from importlib import import_module
from types import SimpleNamespace

import psycopg
import pytest
from django.db import connection
from django.db.migrations.loader import MigrationLoader

from accounts.actions import registration
from accounts.actions.audit_tokens import create_audit_token
from accounts.actions.profile import rename
from accounts.models import (
    AuthenticatorApp,
    BackupCodes,
    Credential,
    Envelope,
    Key,
    Passkey,
    Session,
    Token,
    User,
)
from argon_client.format.framing import frame
from argon_client.format.statements import sign_statement
from argon_core.root_secret import decrypt, encrypt, keyed_hash
from argon_site.installation import BINDING_MIGRATION, binding_marker
from argon_site.replacing_root_secret import replace_root_secret
from argon_site.runtime.errors import CannotRun
from argon_site.runtime.roles import APP
from audit import marks
from audit.models import Log
from teams.models import Invite
from tests.accounts.authenticators import add_app, add_passkey, backup_codes, sign_in
from tests.accounts.test_forged_rows import bearing
from tests.accounts.test_passkeys import LOCKED_KEY, let_unlock, offer, present
from tests.accounts.test_recovery import start
from tests.cast import Cast, InProcess, join, refusal
from tests.fixtures.serve import refusal_of
from tests.stored.test_stored_data import HERE, PASSPHRASE

TAGGED = (User, Session, Token, Key, Envelope, Invite, Log)
FORGET = "DELETE FROM django_migrations WHERE app = %s AND name = %s"


def as_the_release_wrote_them():
    for model in TAGGED:
        model.objects.update(tag=None)
    Key.objects.update(profile_tag=None)
    for row in Credential.objects.all():
        user_id, digest = row.user_id.bytes, row.token_hash[:32]
        if row.method == "recovery":
            row.token_hash = digest + keyed_hash("recovery-kit", user_id + digest)
        else:
            binding = frame("password", row.user.identity, row.token_hash)
            locked_key = decrypt("locked-key", row.locked_key, context=binding)
            row.locked_key = encrypt("locked-key", locked_key, context=user_id)
        row.save()
    for model in (AuthenticatorApp, BackupCodes, Passkey):
        for row in model.objects.all():
            binding = model.__name__.encode() + row.user_id.bytes + getattr(row, "credential_id", b"")
            if model is Passkey:
                row.locked_key = encrypt("locked-key", row.read_locked_key(), context=binding)
            row.encrypted_secret = encrypt("factor", row.read_secret(), context=binding)
            row.save()


def migrate():
    apps = MigrationLoader(None).project_state(BINDING_MIGRATION).apps
    migration = import_module("{}.migrations.{}".format(*BINDING_MIGRATION))
    migration.bind_rows(apps, SimpleNamespace(connection=connection))


def tags():
    found = {(model, row.pk): row.tag for model in TAGGED for row in model.objects.all()}
    return found | dict(Key.objects.values_list("id", "profile_tag"))


@pytest.fixture
def cast(db, monkeypatch):
    """People who joined as they did in 0.1.0, which gave an account no nonce."""
    monkeypatch.setattr(registration, "secrets", SimpleNamespace(token_bytes=lambda _: b""))
    return Cast.assemble(InProcess())


@pytest.fixture
def never_bound(settings, tmp_path):
    settings.ARGON_DATA_DIR = tmp_path


@pytest.fixture
def renamed(cast):
    stated = {"subject": cast.owner.id, "name": "Renamed", "address": cast.owner.email}
    rename(actor=cast.owner.actor, name="Renamed", profile=sign_statement("profile", stated, cast.owner.key))
    return cast.owner


def test_every_way_in_works_afterwards(cast, renamed, never_bound):
    person = cast.manager
    app, passkey, codes = add_app(person), add_passkey(person), backup_codes(person)
    let_unlock(person, passkey)
    service = bearing(cast, person.services.create("Pipeline")[1].bearer)
    reader = bearing(cast, create_audit_token(actor=person.actor, name="SIEM", expires_at=None))
    invite = person.invites.create("new@example.com")
    written_today = tags()
    as_the_release_wrote_them()
    with refusal(401):
        person.api.get("/me")
    with refusal(400):
        sign_in(person, code=app.code(1))

    migrate()
    assert tags() == written_today
    assert all(map(marks.was_watched, Log.objects.all()))
    assert person.api.get("/me")["id"] == sign_in(person, code=app.code(1))["id"]
    assert start(person, code=codes[0])["ticket"]
    assert present(cast, passkey.answer(offer(cast)))[0]["locked_key"] == LOCKED_KEY
    assert service.get("/me")["is_service"]
    assert reader.get("/audit")["events"]
    assert join(cast.site, invite.link, "New").team == cast.team


def test_a_planted_kit_stays_useless(cast, never_bound):
    as_the_release_wrote_them()
    kits = Credential.objects.filter(method="recovery")
    kits.filter(user=cast.owner.id).delete()
    kits.filter(user=cast.member.id).update(user=cast.owner.id)
    migrate()
    with refusal(400, "wrong_kit"):
        start(cast.member, email=cast.owner.email)


def test_rows_under_a_lost_root_secret_are_left_and_the_kit_still_works(cast, settings, never_bound):
    add_app(cast.member)
    as_the_release_wrote_them()
    stored = set(Credential.objects.values_list("token_hash", "locked_key"))
    settings.ARGON_ROOT_SECRET = bytes(32)
    migrate()
    assert set(Credential.objects.values_list("token_hash", "locked_key")) == stored
    replace_root_secret()
    assert start(cast.member)["ticket"]


def test_a_new_root_secret_tags_again_only_what_had_a_tag(cast, renamed, settings):
    cast.owner.invites.create("new@example.com")
    Envelope.objects.filter(holder__subject_id=cast.admin.id).update(tag=None)
    untagged = {name for name, tag in tags().items() if tag is None}
    settings.ARGON_ROOT_SECRET = bytes(32)
    replace_root_secret()
    assert {name for name, tag in tags().items() if tag is None} == untagged
    assert all(row.is_vouched_for for model in TAGGED for row in model.objects.exclude(tag=None))
    assert Key.objects.get(subject_id=renamed.id).vouched_profile


def test_it_binds_nothing_where_it_has_run_before(cast):
    assert binding_marker().exists()
    Session.objects.filter(user=cast.outsider.id).update(user=cast.owner.id)
    with pytest.raises(CannotRun, match="not bound"):
        migrate()
    with refusal(401):
        cast.outsider.api.get("/me")


def test_a_database_that_forgot_it_is_not_migrated_backed_up_or_given_a_new_secret(migrated_server, tmp_path):
    server = migrated_server
    with server.connect(APP) as database, pytest.raises(psycopg.errors.InsufficientPrivilege):
        database.execute(FORGET, BINDING_MIGRATION)
    with server.connect() as database:
        database.execute(FORGET, BINDING_MIGRATION)
    for command in (["migrate"], ["backup", tmp_path / "backup"]):
        assert "has lost the migration" in refusal_of(server.run(*command, stdin=PASSPHRASE))
    secret = server.data_dir / "root-secret"
    kept = secret.rename(tmp_path / "root-secret")
    assert "has lost the migration" in refusal_of(server.run("new_root_secret", "--yes"))
    assert not secret.exists()
    kept.rename(secret)
    (server.data_dir / binding_marker().name).unlink()
    assert server.run("migrate").returncode == 0


def test_a_backup_of_the_release_is_bound_in_a_directory_that_was_used_before(new_server):
    server, release = new_server(), HERE / "0.1.0"
    server.data_dir.mkdir(mode=0o700)
    (server.data_dir / binding_marker().name).touch()
    assert server.run("restore", release / "backup.argonbackup", stdin=PASSPHRASE).returncode == 0
    assert (server.data_dir / binding_marker().name).exists()
    with server.connect() as database:
        assert database.execute("SELECT DISTINCT tag IS NOT NULL FROM accounts_token").fetchall() == [(True,)]
