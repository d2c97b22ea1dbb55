"""The embedded PostgreSQL: SCRAM on a private Unix socket, and no TCP."""

import hashlib
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import quote

import psycopg

from argon_site.runtime.cluster import SUPERUSER, Cluster
from argon_site.runtime.data_dir import stored_secret
from argon_site.runtime.errors import CannotRun
from argon_site.runtime.locks import is_held, try_lock, wait_for_lock
from argon_site.runtime.roles import ROLES, provision

LONGEST_SOCKET_DIRECTORY = 85
START_SECONDS = 300  # Recovery after a crash can be slow.
STOP_SECONDS = 30


class Postgres:
    def __init__(self, data_dir: Path) -> None:
        self.data_dir = data_dir
        self.cluster = Cluster(data_dir / "postgres")
        self._log = data_dir / "postgres.log"
        self._state = data_dir / "run"
        self._lease = self._state / "lease.lock"
        # Every PostgreSQL process inherits this lock, so it is free only when all have gone.
        self._running = self._state / "postgres.lock"
        self._keeper: subprocess.Popen[bytes] | None = None

    def url(self, role: str, database: str = "argon") -> str:
        host = quote(str(self._socket_directory()), safe="")
        return f"postgresql://{role}:{self._password(role)}@{host}:5432/{database}"

    @contextmanager
    def leased(self) -> Iterator["Postgres"]:
        """Starts the server unless it runs already. It stops when the last lease ends."""
        self._state.mkdir(mode=0o700, exist_ok=True)
        try:
            with wait_for_lock(self._lease, shared=True):
                self._wait_until_ready()
                self._provision()
                yield self
        finally:
            self._wait_until_stopped()

    def revive(self) -> bool:
        """Starts the server if none of its processes is left, and says whether it did."""
        self._socket_directory()
        if self._keeper:
            self._keeper.poll()
        lock = try_lock(self._running)
        if lock is None:
            return False
        with lock, self._log.open("ab") as log:
            self._log.chmod(0o600)
            self.cluster.prepare(self._password(SUPERUSER))
            keeper = [sys.executable, "-Pm", "argon_site.runtime.keeper"]
            self._keeper = subprocess.Popen(
                [*keeper, self.cluster.path, self._lease, str(lock.fileno())],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                pass_fds=[lock.fileno()],
                start_new_session=True,
            )
        return True

    def _password(self, role: str) -> str:
        return stored_secret(self.data_dir / "passwords" / role)

    def _wait_until_ready(self) -> None:
        deadline = time.monotonic() + START_SECONDS
        starts = 0
        while (starts := starts + self.revive()) < 3 and time.monotonic() < deadline:
            try:
                psycopg.connect(self.url(SUPERUSER, "postgres")).close()
            except psycopg.OperationalError as error:
                if "password authentication failed" in str(error):
                    raise CannotRun(f"The database refuses the passwords in {self.data_dir}.") from None
                time.sleep(0.03)
            else:
                return
        raise CannotRun(f"PostgreSQL did not start. {self._log} says why.")

    def _provision(self) -> None:
        done = self.cluster.path / "argon-roles-created"
        with wait_for_lock(self._state / "provision.lock"):
            if not done.exists():
                provision(self.url(SUPERUSER, "postgres"), {role: self._password(role) for role in ROLES})
                done.touch()

    def _wait_until_stopped(self) -> None:
        deadline = time.monotonic() + STOP_SECONDS
        if not is_held(self._lease):
            while is_held(self._running) and time.monotonic() < deadline:
                time.sleep(0.02)

    def _socket_directory(self) -> Path:
        """Returns the directory of the Unix socket.

        Socket paths hold about 100 bytes, so a long one, or one with a comma, is reached through a symlink.
        """
        path = self.cluster.path
        if len(bytes(path)) <= LONGEST_SOCKET_DIRECTORY and "," not in str(path):
            return path
        links = Path(tempfile.gettempdir()) / f"argon-{os.geteuid()}"
        links.mkdir(mode=0o700, exist_ok=True)
        if links.lstat().st_uid != os.geteuid() or links.lstat().st_mode & 0o077:
            raise CannotRun(f"{links} is open to other users. Remove it, or shorten ARGON_DATA_DIR.")
        link = links / hashlib.sha256(bytes(path)).hexdigest()[:16]
        with suppress(FileExistsError):
            link.symlink_to(path)
        return link
