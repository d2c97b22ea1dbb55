"""Moves the database to a new root secret. Nothing can be decrypted on the way: the old one is lost."""

from contextlib import suppress

from django.db import connection, transaction
from django.db.models import QuerySet

from accounts.credentials import vouch_for_recovery_kits
from accounts.models import Envelope, Key, OutgoingMail, Session, Token, User
from argon_core.root_secret import secret_id
from argon_core.row_tags import Tagged
from argon_site import installation
from argon_site.models import Installation
from argon_site.runtime.errors import CannotRun
from argon_site.runtime.roles import APP, OWNER
from audit import events, marks
from audit.epochs import start_epoch
from audit.models import Log
from teams.invite_codes import hash_code, new_code
from teams.models import Invite, SetupToken
from vaults.sharing.links.actions import expire_every_link


def is_current(secret: str) -> bool:
    with suppress(ValueError):
        return Installation.objects.filter(secret_id=secret_id(bytes.fromhex(secret)).hex()).exists()
    return False


def refuse_while_in_use() -> None:
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT FROM pg_stat_activity"
            " WHERE datname = current_database() AND usename = %s AND pid <> pg_backend_pid()",
            [APP],
        )
        if cursor.rowcount:
            raise CannotRun("A node is still connected to the database. Stop every node first.")
    applied = installation.applied_migrations()
    installation.refuse_newer_schema(applied, "The database")
    installation.refuse_lost_binding(applied)
    if installation.needs_migrating() and connection.settings_dict["USER"] != OWNER:
        raise CannotRun("The database needs migrating first. Set ARGON_OWNER_DATABASE_URL.")


@transaction.atomic
def replace_root_secret() -> None:
    if installation.needs_migrating():
        installation.apply_migrations()
        transaction.on_commit(installation.note_binding)
    Installation.objects.update_or_create(defaults={"secret_id": secret_id().hex(), "backed_up_at": None})
    for useless in (Session, Token, SetupToken, OutgoingMail):
        useless._default_manager.all().delete()
    for invite in Invite.objects.all():
        Invite.objects.filter(id=invite.id).update(code_hash=hash_code(new_code(invite)), mailed_at=None)
    _take_on_trust()
    expire_every_link()
    start_epoch(events.ROOT_SECRET_CHANGED)


def _take_on_trust() -> None:
    """Tags every tagged row again, unchecked, since the old tags can no longer be verified."""
    vouch_for_recovery_kits()
    for model in (User, Key, Invite, Envelope, Log):
        _tag_again(model._default_manager.filter(tag__isnull=False))
    for key in Key.objects.filter(profile_tag__isnull=False):
        key.vouch_for_profile(bytes(key.profile or b""))
        key.save(update_fields=["profile_tag"])
    for log in Log.objects.filter(watched_tag__isnull=False):
        Log.objects.filter(id=log.id).update(**marks.watched(log.id, min(log.watched_seq, log.seq)))


def _tag_again(rows: QuerySet[Tagged]) -> None:
    for row in rows.iterator():
        row.vouch().save(update_fields=["tag"])
