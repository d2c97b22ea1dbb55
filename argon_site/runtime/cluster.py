"""The embedded PostgreSQL's files, and the system account that it runs as."""

import os
import pwd
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from argon_site.runtime.child import Child
from argon_site.runtime.errors import CannotRun
from argon_site.runtime.postgres_programs import programs_for

SUPERUSER = "postgres"

# On Linux, a name in here lets PostgreSQL use its directory without any right to the ones above it.
OPEN_FILES = Path("/proc/self/fd")

SERVER_OPTIONS = {
    "listen_addresses": "",
    "unix_socket_directories": ".",
    "unix_socket_permissions": "0700",
    "port": "5432",
    # Keeps values out of PostgreSQL's log: failed statements and error details quote them.
    "log_min_error_statement": "panic",
    "log_error_verbosity": "terse",
    "log_checkpoints": "off",
}
TUNING = {
    "max_connections": "200",
    "shared_buffers": "256MB",
    "random_page_cost": "1.1",
    "jit": "off",
    "timezone": "UTC",
}


class Cluster:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.account = _unprivileged_account(path) if os.geteuid() == 0 else None

    def start(self, inherited_lock: int) -> Child:
        with self._invocation("postgres", self.path) as (command, options):
            options["pass_fds"].append(inherited_lock)
            settings = [f"--{name}={value}" for name, value in SERVER_OPTIONS.items()]
            return Child([*command, *settings], when_orphaned="INT", **options)

    def prepare(self, superuser_password: str) -> None:
        """Creates the cluster if need be, and clears old lock files. Call it only while it is not running."""
        if not self.path.exists():
            self._create(superuser_password)
        # Fails early if that version of PostgreSQL is missing, since the keeper runs detached and cannot say
        # so.
        programs_for(self.path)
        # After a crash, the process ids in these may belong to something else.
        for stale in ("postmaster.pid", ".s.PGSQL.5432.lock"):
            (self.path / stale).unlink(missing_ok=True)

    def _create(self, superuser_password: str) -> None:
        draft = self.path.with_suffix(".new")
        arguments = [
            *(f"--username={SUPERUSER}", "--auth=scram-sha-256", "--pwfile=/dev/stdin", "--encoding=UTF8"),
            "--locale=C",
            *_unicode_case_rules(programs_for(self.path).major),
        ]
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir(mode=0o700)
        with (
            tempfile.TemporaryFile("w+", dir=self.path.parent) as password,
            self._invocation("initdb", draft) as (command, options),
        ):
            password.write(superuser_password)
            password.seek(0)
            if self.account:
                os.chown(draft, self.account.pw_uid, self.account.pw_gid)
                os.fchown(password.fileno(), self.account.pw_uid, self.account.pw_gid)
            result = subprocess.run(
                [*command, *arguments], stdin=password, capture_output=True, text=True, **options
            )
        if result.returncode:
            reason = result.stderr.strip().partition("\n")[0]
            raise CannotRun(f"The database could not be created in {self.path}: {reason}")
        with (draft / "postgresql.conf").open("a") as settings:
            settings.writelines(f"{name} = '{value}'\n" for name, value in TUNING.items())
        draft.rename(self.path)

    @contextmanager
    def _invocation(self, program: str, directory: Path) -> Iterator[tuple[list[str | Path], dict[str, Any]]]:
        """The command and the process options that run one of PostgreSQL's programs on a directory."""
        programs = programs_for(self.path)
        options: dict[str, Any] = {"cwd": "/", "env": {"PATH": os.defpath}, "pass_fds": []}
        if not self.account:
            yield [programs.directory / program, "-D", directory.absolute()], options
            return
        opened = os.open(directory, os.O_RDONLY)
        name = OPEN_FILES / str(opened) if OPEN_FILES.exists() else directory.absolute()
        options |= {"user": self.account.pw_uid, "group": self.account.pw_gid, "extra_groups": []}
        try:
            yield [programs.readable_by_all() / program, "-D", name], options | {"pass_fds": [opened]}
        finally:
            os.close(opened)


def _unicode_case_rules(major: int) -> list[str]:
    """Returns the initdb options that give Unicode's case rules.

    Text sorts by its bytes either way, so no update of the system's libraries can spoil an index.
    """
    return (
        ["--locale-provider=builtin", "--builtin-locale=C.UTF-8"] if major >= 17 else ["--lc-ctype=C.UTF-8"]
    )


def _unprivileged_account(cluster: Path) -> pwd.struct_passwd:
    """Picks the system account for PostgreSQL, which refuses to run as root."""
    with suppress(FileNotFoundError, KeyError):
        if owner := cluster.stat().st_uid:
            return pwd.getpwuid(owner)
    for name in ("argon", "nobody"):
        with suppress(KeyError):
            return pwd.getpwnam(name)
    raise CannotRun("PostgreSQL cannot run as root. Create a system user named argon.")
