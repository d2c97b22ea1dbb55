import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

from argon_site.backups.sealed import read_records


@dataclass(frozen=True)
class Manifest:
    """A backup's first record."""

    argon_version: str
    made_at: str
    root_secret: str = field(repr=False)
    migrations: list[tuple[str, str]]

    def encode(self) -> bytes:
        return json.dumps(asdict(self)).encode()


def check_backup(path: Path, passphrase: bytes) -> Manifest:
    """Returns a backup's manifest. It reads the whole file, which shows that it is complete and unchanged."""
    records = read_records(path, passphrase)
    stated = json.loads(next(records)[1])
    for _ in records:
        pass
    migrations = [(app, name) for app, name in stated["migrations"]]
    return Manifest(stated["argon_version"], stated["made_at"], stated["root_secret"], migrations)
