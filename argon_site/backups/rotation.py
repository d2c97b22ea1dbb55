"""A directory of backups that Argon names and removes itself."""

import time
from pathlib import Path

SUFFIX = ".argonbackup"
DATED = "argon-????????T??????Z"


def dated_path(directory: Path) -> Path:
    return directory / time.strftime(f"argon-%Y%m%dT%H%M%SZ{SUFFIX}", time.gmtime())


def newest_first(directory: Path, pattern: str) -> list[Path]:
    return sorted(directory.glob(pattern + SUFFIX), key=lambda path: path.stat().st_mtime, reverse=True)


def keep_newest(directory: Path, pattern: str, count: int) -> None:
    unfinished = [path for path in directory.glob(f".{pattern}{SUFFIX}.part") if age_of(path) > 3600]
    for path in [*newest_first(directory, pattern)[count:], *unfinished]:
        path.unlink(missing_ok=True)


def age_of(path: Path) -> float:
    return time.time() - path.stat().st_mtime
