"""The directory that holds the root secret, the embedded database and the queue."""

import os
import secrets
import tempfile
from pathlib import Path
from typing import BinaryIO

from platformdirs import user_data_path

from argon_site.runtime.errors import CannotRun
from argon_site.runtime.locks import try_lock

# While this file exists the demo is still being filled, and /healthz says to wait.
FILLING_MARKER = "filling"
PREPARING_LOCK = "run/preparing.lock"


def default_data_dir() -> Path:
    if chosen := os.environ.get("ARGON_DATA_DIR"):
        return Path(chosen).expanduser().resolve()
    return Path("/var/lib/argon") if os.geteuid() == 0 else user_data_path("argon-server")


def open_data_dir() -> Path:
    """Makes the directory if need be, and checks that it is ours alone to change."""
    path = default_data_dir()
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
        if (owner := path.stat().st_uid) != os.geteuid():
            raise CannotRun(f"The data directory {path} belongs to user {owner}. Run Argon as that user.")
        if path.stat().st_mode & 0o002:
            raise CannotRun(f"Anyone can write to the data directory {path}. Use a private one.")
        tempfile.TemporaryFile(dir=path).close()
        for name in ("run", "queue"):
            (path / name).mkdir(mode=0o700, exist_ok=True)
    except OSError as error:
        reason = "Not a directory" if isinstance(error, FileExistsError) else error.strerror
        raise CannotRun(f"The data directory {path} is unusable ({reason}). Set ARGON_DATA_DIR.") from None
    return path


def lock_data_dir(path: Path) -> BinaryIO:
    """Takes the lock that `serve` holds, so that commands that must not run beside it are refused."""
    if (lock := try_lock(path / "run" / "serve.lock")) is None:
        raise CannotRun(f"Argon is already serving from {path}. Stop it, or set ARGON_DATA_DIR.")
    return lock


def write_once(path: Path, text: str) -> None:
    """Makes a private file, whole or not at all. An existing file is left as it is."""
    with tempfile.NamedTemporaryFile("w", dir=path.parent, prefix=".new-") as draft:
        draft.write(text)
        draft.flush()
        os.fsync(draft.fileno())
        try:
            os.link(draft.name, path)
        except FileExistsError:
            return
    sync_directory(path.parent)


def sync_directory(path: Path) -> None:
    directory = os.open(path, os.O_RDONLY)
    os.fsync(directory)
    os.close(directory)


def stored_secret(path: Path) -> str:
    """The random value in this file, made on first use."""
    if not path.exists():
        path.parent.mkdir(mode=0o700, exist_ok=True)
        write_once(path, secrets.token_hex(32) + "\n")
    return path.read_text().strip()
