"""What a backup is encrypted under. A key file is a passphrase kept in a file."""

import os
import sys
import unicodedata
from contextlib import suppress
from pathlib import Path

import click

from argon_site.runtime.errors import CannotRun

KEY_FILE_VARIABLE = "ARGON_BACKUP_KEY_FILE"
SHORTEST = 16

key_file_option = click.option(
    "--key-file",
    envvar=KEY_FILE_VARIABLE,
    type=click.Path(path_type=Path, readable=False),
    help=f"Holds the passphrase or key. Default: {KEY_FILE_VARIABLE}, or else ask.",
)


def read_passphrase(key_file: Path | None, *, new: bool = False) -> bytes:
    passphrase = _normalized(key_file.read_bytes() if key_file else _ask(twice=new))
    if new and len(passphrase) < SHORTEST:
        raise CannotRun(
            f"A backup holds the root secret, so its passphrase needs {SHORTEST} characters or more."
        )
    return passphrase


def configured_passphrase() -> bytes | None:
    key_file = os.environ.get(KEY_FILE_VARIABLE)
    return read_passphrase(Path(key_file), new=True) if key_file else None


def _ask(*, twice: bool) -> bytes:
    if not sys.stdin.isatty():
        return sys.stdin.buffer.readline()
    typed: str = click.prompt("Backup passphrase", hide_input=True, confirmation_prompt=twice, err=True)
    return typed.encode()


def _normalized(passphrase: bytes) -> bytes:
    """Normalises a passphrase, so that it gives the same key whether typed, piped or saved by an editor."""
    passphrase = passphrase.rstrip(b"\r\n")
    with suppress(UnicodeDecodeError):
        return unicodedata.normalize("NFKC", passphrase.decode()).encode()
    return passphrase
