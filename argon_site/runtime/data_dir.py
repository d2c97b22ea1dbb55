"""The directory that holds the root secret, the embedded database and the queue."""

import os
import secrets
import tempfile
from pathlib import Path

from platformdirs import user_data_path


def default_data_dir() -> Path:
    if chosen := os.environ.get("ARGON_DATA_DIR"):
        return Path(chosen).expanduser().resolve()
    return Path("/var/lib/argon") if os.geteuid() == 0 else user_data_path("argon-server")


def write_once(path: Path, text: str) -> None:
    """Makes a private file whole or not at all. If the file exists, it wins."""
    with tempfile.NamedTemporaryFile("w", dir=path.parent, prefix=".new-") as draft:
        draft.write(text)
        draft.flush()
        os.fsync(draft.fileno())
        try:
            os.link(draft.name, path)
        except FileExistsError:
            return
    directory = os.open(path.parent, os.O_RDONLY)
    os.fsync(directory)
    os.close(directory)


def stored_secret(path: Path) -> str:
    """The random value in this file, made on first use."""
    if not path.exists():
        write_once(path, secrets.token_hex(32) + "\n")
    return path.read_text().strip()
