"""File locks. The kernel releases them however their holder dies, so none is ever stale."""

import fcntl
import os
from pathlib import Path
from typing import BinaryIO


def open_lock(path: Path) -> BinaryIO:
    return os.fdopen(os.open(path, os.O_RDWR | os.O_CREAT, 0o600), "r+b")


def try_lock(path: Path) -> BinaryIO | None:
    """The exclusive lock, held until the file is closed, or None if someone else has it."""
    file = open_lock(path)
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        file.close()
        return None
    return file


def wait_for_lock(path: Path, *, shared: bool = False) -> BinaryIO:
    file = open_lock(path)
    fcntl.flock(file, fcntl.LOCK_SH if shared else fcntl.LOCK_EX)
    return file


def is_held(path: Path) -> bool:
    lock = try_lock(path)
    if lock:
        lock.close()
    return lock is None
