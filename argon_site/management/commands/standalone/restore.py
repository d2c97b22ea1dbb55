from pathlib import Path

import click
import psycopg

from argon_site.backups.manifest import Manifest, check_backup
from argon_site.backups.passphrase import key_file_option, read_passphrase
from argon_site.backups.tables import has_tables
from argon_site.runtime.data_dir import lock_data_dir, open_data_dir, write_once
from argon_site.runtime.deployment import ROOT_SECRET_FILE, open_deployment, supplied_root_secret
from argon_site.runtime.django_setup import set_up_django
from argon_site.runtime.errors import CannotRun, first_line
from argon_site.runtime.roles import OWNER


@click.command()
@click.argument("file", type=click.Path(path_type=Path, readable=False))
@key_file_option
@click.option("--check", is_flag=True, help="Only check that the file is complete and can be decrypted.")
def restore(file: Path, key_file: Path | None, check: bool) -> None:
    """Checks the backup FILE, and restores it into a new data directory or an empty external database."""
    file.open("rb").close()
    passphrase = read_passphrase(key_file)
    manifest = check_backup(file, passphrase)
    click.echo(f"The backup is intact. Argon {manifest.argon_version} made it at {manifest.made_at}.")
    if check:
        return
    data_dir = open_data_dir()
    with lock_data_dir(data_dir), open_deployment(data_dir, manifest.root_secret) as deployment:
        with psycopg.connect(deployment.url(OWNER)) as database:
            if has_tables(database):
                raise CannotRun(
                    "The database is not empty, and a restore overwrites nothing. "
                    "Use a new ARGON_DATA_DIR, or a new external database."
                )
        secret_source = _adopt_root_secret(data_dir / ROOT_SECRET_FILE, manifest)
        set_up_django(deployment, OWNER)
        from argon_site import installation
        from argon_site.backups.restoring import restore_backup

        installation.refuse_newer_schema(manifest.migrations, "The backup")
        try:
            faults = restore_backup(file, passphrase, manifest)
        except (psycopg.DataError, psycopg.IntegrityError, psycopg.ProgrammingError) as error:
            raise CannotRun(
                f"The backup could not be loaded, and nothing was kept: {first_line(error)}"
            ) from None
    click.echo(f"Restored. The root secret is in {secret_source}. Everyone has to sign in again.")
    if faults:
        raise CannotRun("\n".join(["The audit log was already damaged when the backup was made.", *faults]))
    click.echo("The audit logs verify.")


def _adopt_root_secret(file: Path, manifest: Manifest) -> str:
    if supplied := supplied_root_secret():
        if supplied != manifest.root_secret:
            raise CannotRun(
                "The backup has another root secret. Unset ARGON_ROOT_SECRET and ARGON_ROOT_SECRET_FILE."
            )
        return "your settings"
    write_once(file, manifest.root_secret + "\n")
    if file.read_text().strip() != manifest.root_secret:
        raise CannotRun(f"{file} holds another root secret. Use a new ARGON_DATA_DIR.")
    return str(file)
