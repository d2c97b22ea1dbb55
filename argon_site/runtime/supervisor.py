"""Keeps the web server, the worker and the embedded database running."""

import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial

from argon_site.runtime.child import Child
from argon_site.runtime.deployment import Deployment
from argon_site.runtime.errors import CannotRun
from argon_site.runtime.listener import Listener
from argon_site.runtime.roles import APP

GRACE_SECONDS = 8
PYTHON_MODULE = (sys.executable, "-Pm")
WORKER = (
    *(*PYTHON_MODULE, "celery", "--quiet", "--skip-checks", "--app=argon_site.celery", "worker"),
    *("--pool=threads", "--concurrency=4", "--without-gossip", "--without-mingle", "--without-heartbeat"),
)


class Supervisor:
    def __init__(self, deployment: Deployment) -> None:
        self.deployment = deployment
        self._starters: dict[str, Callable[[], Child]] = {}
        self._children: dict[str, Child] = {}

    def start_web(self, listener: Listener, workers: int) -> None:
        descriptor = listener.socket.fileno()
        command = [*PYTHON_MODULE, "gunicorn", "--config=python:argon_site.gunicorn"]
        command += [f"--bind=fd://{descriptor}", f"--workers={workers}"]
        if listener.tls_files:
            command += ["--certfile", listener.tls_files[0], "--keyfile", listener.tls_files[1]]
        self._keep(
            "web server", partial(Child, command, env=self.deployment.environment(), pass_fds=[descriptor])
        )

    def wait_for_web(self, listener: Listener) -> None:
        while not listener.answers():
            if not self._children["web server"].running:
                raise CannotRun("The web server did not start. The lines above say why.")

    def start_worker(self) -> None:
        schedule = self.deployment.data_dir / "run" / "schedule"
        command = [*WORKER, "--beat", f"--schedule={schedule}"]
        self._keep("worker", partial(Child, command, env=self.deployment.environment(retention=True)))

    def start_command(self, *arguments: str, role: str = APP) -> Child:
        """Starts a management command whose output can be read."""
        self._children[arguments[0]] = child = Child(
            [*PYTHON_MODULE, "argon_site.management", *arguments],
            env=self.deployment.environment(role),
            stdout=subprocess.PIPE,
            text=True,
        )
        return child

    def finish_command(self, name: str) -> str:
        """Waits for the command and returns its output. If it fails, it has said why, and so do we exit."""
        process = self._children[name].process
        output: str = process.communicate()[0]
        self._children.pop(name).stop(0)
        if process.returncode:
            raise SystemExit(1)
        return output.strip()

    def watch(self) -> None:
        while True:
            time.sleep(1)
            if self.deployment.postgres and self.deployment.postgres.revive():
                print("The database stopped, and was started again.", file=sys.stderr)
            for name, start in self._starters.items():
                if not self._children[name].running:
                    self._children[name].stop(0)
                    self._children[name] = start()
                    print(f"The {name} stopped, and was started again.", file=sys.stderr)

    def stop(self) -> None:
        deadline = time.monotonic() + GRACE_SECONDS
        for child in self._children.values():
            child.ask_to_stop()
        for child in self._children.values():
            child.stop(max(0, deadline - time.monotonic()))

    def _keep(self, name: str, start: Callable[[], Child]) -> None:
        self._starters[name] = start
        self._children[name] = start()
