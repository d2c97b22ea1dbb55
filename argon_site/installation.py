"""Whether the database, the root secret and this version of Argon belong together."""

from collections.abc import Iterable
from pathlib import Path

from django.conf import settings
from django.core.management import call_command
from django.core.management.commands import migrate
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from argon_core.root_secret import secret_id
from argon_site.models import Installation
from argon_site.runtime.data_dir import write_once
from argon_site.runtime.errors import CannotRun

MigrationName = tuple[str, str]

# The migration that tags existing rows. Running it twice would tag those that were forged in between.
BINDING_MIGRATION = ("argon_site", "0002_bind_rows")


def applied_migrations() -> list[MigrationName]:
    return sorted(MigrationRecorder(connection).applied_migrations())


def needs_migrating() -> bool:
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def apply_migrations() -> None:
    call_command(migrate.Command(), verbosity=0, skip_checks=True)


def refuse_newer_schema(migrations: Iterable[MigrationName], subject: str) -> None:
    if unknown := sorted(set(migrations) - set(MigrationLoader(None).disk_migrations)):
        raise CannotRun(
            f"{subject} comes from a newer Argon (it has the migration {'.'.join(unknown[0])}). "
            "Upgrade Argon, or restore a backup from before the upgrade."
        )


def refuse_mismatch() -> None:
    applied = applied_migrations()
    refuse_newer_schema(applied, "The database")
    installed = any(app == "argon_site" for app, _ in applied)
    if installed and Installation.objects.exclude(secret_id=secret_id().hex()).exists():
        raise CannotRun(
            "This is not the root secret that the database was encrypted under. "
            "Put that one back, or see `argon-server new_root_secret --help`."
        )
    refuse_lost_binding(applied)


def refuse_lost_binding(applied: list[MigrationName]) -> None:
    if applied and BINDING_MIGRATION not in applied and binding_marker().exists():
        raise CannotRun(
            f"The database has lost the migration {'.'.join(BINDING_MIGRATION)}, which would trust every "
            "session and token in it. Someone may have changed it directly: restore a backup. If you put "
            f"back a database from Argon 0.1.0 yourself, delete {binding_marker()}."
        )


def binding_marker() -> Path:
    """Returns the path of the file that says that BINDING_MIGRATION has run.

    It lies outside the database, so that nobody who can only write to that can undo it.
    """
    return Path(settings.ARGON_DATA_DIR) / "rows-bound"


def note_binding() -> None:
    if not binding_marker().exists() and BINDING_MIGRATION in applied_migrations():
        write_once(binding_marker(), "While this file exists, no migration tags rows that it finds.\n")


def claim_database() -> None:
    Installation.objects.get_or_create(defaults={"secret_id": secret_id().hex()})
