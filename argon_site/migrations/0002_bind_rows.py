"""Binds the rows that Argon 0.1.0 wrote to their users, under the root secret.

The formats are spelled out here, so that a later change to a model cannot change what this does.
Whatever lies under a lost root secret, or was already forged in a way that shows, is left as it is.
"""

import hmac
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import migrations
from django.db.models import F

from argon_client.format.framing import frame
from argon_core.root_secret import Undecryptable, decrypt, encrypt, keyed_hash
from argon_core.row_tags import tag_of
from argon_site.runtime.errors import CannotRun

PRINCIPALS = ("user", "service", "invite", "group", "admins", "managers")
DIGEST_BYTES = 32
BATCH = 500


def bind_rows(apps: Any, schema_editor: Any) -> None:
    # This server has bound its rows before, so any that are unbound now were planted.
    marker = Path(settings.ARGON_DATA_DIR) / "rows-bound"
    if marker.exists():
        if apps.get_model("accounts.User").objects.exists():
            raise CannotRun(f"The database's rows are not bound, though {marker} says that they were.")
        return
    for name, column, tag, conditions in TAGS:
        model = apps.get_model(name)
        rows = list(model.objects.filter(**conditions))
        for row in rows:
            setattr(row, column, tag(row))
        model.objects.bulk_update(rows, [column], batch_size=BATCH)
    for credential in apps.get_model("accounts.Credential").objects.select_related("user"):
        (_bind_kit if credential.method == "recovery" else _bind_password)(credential)
    for name in ("AuthenticatorApp", "BackupCodes", "Passkey"):
        for factor in apps.get_model("accounts", name).objects.select_related("user"):
            _bind_factor(name, factor)
    # A restore runs later migrations in this transaction, and they cannot alter a table with checks pending.
    schema_editor.connection.check_constraints()


def _identity(user: Any) -> bytes:
    return bytes(user.team_id.bytes + user.id.bytes + bytes([user.is_service]))


def _session_tag(row: Any) -> bytes:
    return tag_of("session", row.id, row.token_hash, _identity(row.user), row.connector)


def _token_tag(row: Any) -> bytes:
    return tag_of("token", row.id, row.token_hash, _identity(row.user), row.scope, row.locked_key or b"")


def _key_tag(row: Any) -> bytes:
    return tag_of("key", row.id, row.team_id, row.kind, row.subject_id, row.generation, row.certificate)


def _invite_tag(row: Any) -> bytes:
    member = (row.member_id, row.member_generation, row.email, row.role)
    terms = (row.team_id, row.created_by_id, int(row.expires_at.timestamp()))
    return tag_of("invite", row.id, row.code_hash, *member, *terms)


# The model, the column for the tag, the tag, and which rows get one.
TAGS: list[tuple[str, str, Any, dict[str, object]]] = [
    ("accounts.User", "tag", lambda row: tag_of("user", _identity(row)), {}),
    ("accounts.Session", "tag", _session_tag, {}),
    ("accounts.Token", "tag", _token_tag, {}),
    (
        "accounts.Envelope",
        "tag",
        lambda row: tag_of("envelope", row.key_id, row.holder_id, row.blob),
        {"holder__kind__in": PRINCIPALS},
    ),
    ("accounts.Key", "tag", _key_tag, {"certificate__isnull": False}),
    (
        "accounts.Key",
        "profile_tag",
        lambda row: tag_of("profile", row.id, row.profile),
        {"profile__isnull": False},
    ),
    ("teams.Invite", "tag", _invite_tag, {}),
    ("audit.Log", "tag", lambda row: tag_of("log", row.id, row.team_id or ""), {}),
    (
        "audit.Log",
        "watched_tag",
        lambda row: tag_of("watched", row.id, row.watched_seq),
        {"watched_seq__lte": F("seq")},
    ),
]


def _bind_kit(kit: Any) -> None:
    digest, tag = kit.token_hash[:DIGEST_BYTES], kit.token_hash[DIGEST_BYTES:]
    if hmac.compare_digest(tag, keyed_hash("recovery-kit", kit.user_id.bytes + digest)):
        kit.token_hash = digest + tag_of("recovery-kit", _identity(kit.user), digest, kit.locked_key)
        kit.save(update_fields=["token_hash"])


def _bind_password(password: Any) -> None:
    binding = frame("password", _identity(password.user), password.token_hash)
    _encrypt_again(password, "locked_key", "locked-key", password.user_id.bytes, binding)


def _bind_factor(name: str, factor: Any) -> None:
    before, after = name.encode() + factor.user_id.bytes, frame(name, _identity(factor.user))
    if name == "Passkey":
        before, after = before + factor.credential_id, after + frame(factor.credential_id)
    secret = _encrypt_again(factor, "encrypted_secret", "factor", before, after)
    if name == "Passkey" and secret and factor.locked_key:
        _encrypt_again(factor, "locked_key", "locked-key", before, after + frame(secret))


def _encrypt_again(row: Any, column: str, label: str, before: bytes, after: bytes) -> bytes | None:
    """Moves a value from one context to another, and returns it."""
    try:
        value = decrypt(label, getattr(row, column), context=before)
    except Undecryptable:
        return None
    setattr(row, column, encrypt(label, value, context=after))
    row.save(update_fields=[column])
    return value


class Migration(migrations.Migration):
    dependencies = (
        ("argon_site", "0001_initial"),
        ("accounts", "0002_tags"),
        ("audit", "0003_tags"),
        ("teams", "0002_tags"),
    )
    operations = (
        # Otherwise the application's role could have this migration run again, or a later one not at all.
        migrations.RunSQL("REVOKE INSERT, UPDATE, DELETE ON django_migrations FROM argon_app"),
        migrations.RunPython(bind_rows),
    )
