"""`argon-server serve`."""

import os
import signal
import sys
from contextlib import ExitStack

import click

from argon_site.runtime.data_dir import open_data_dir
from argon_site.runtime.demo import demo_environment, fill_demo
from argon_site.runtime.deployment import open_deployment
from argon_site.runtime.errors import CannotRun
from argon_site.runtime.listener import Listener
from argon_site.runtime.locks import try_lock
from argon_site.runtime.roles import APP, OWNER
from argon_site.runtime.supervisor import Supervisor

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)


@click.command(context_settings={"show_default": True, "help_option_names": ["-h", "--help"]})
@click.option("--host", default="127.0.0.1", envvar="ARGON_HOST", help="The address to listen on.")
@click.option("--port", default=8000, envvar="ARGON_PORT", type=click.IntRange(0, 65535), help="0 picks one.")
@click.option(
    "--workers",
    default=min(max(os.cpu_count() or 2, 2), 8),
    envvar="ARGON_WORKERS",
    type=click.IntRange(1, 64),
    help="Web server processes.",
)
@click.option("--only", type=click.Choice(["web", "worker"]), help="Run one part, as one of several nodes.")
@click.option("--demo", is_flag=True, help="Use a throwaway data directory with an example team.")
def serve(host: str, port: int, workers: int, only: str | None, demo: bool) -> None:
    """Runs the database, the web server and the background worker until interrupted."""
    for number in STOP_SIGNALS:
        signal.signal(number, _stop)
    with ExitStack() as stack:
        if demo:
            stack.enter_context(demo_environment())
        data_dir = open_data_dir()
        if (lock := try_lock(data_dir / "run" / "serve.lock")) is None:
            raise CannotRun(f"Argon is already serving from {data_dir}. Stop it, or set ARGON_DATA_DIR.")
        stack.enter_context(lock)
        listener = None if only == "worker" else Listener(host, port)
        if demo and not (listener and listener.is_loopback):
            raise CannotRun("The demo runs a web server on loopback only.")

        deployment = stack.enter_context(open_deployment(data_dir))
        if listener:
            deployment.address_file.write_text(listener.url)
        supervisor = Supervisor(deployment)
        stack.callback(supervisor.stop)
        supervisor.start_command("migrate", "--verbosity=0", role=OWNER if OWNER in deployment.urls else APP)
        supervisor.finish_command("migrate")
        greeting = (
            _start_web(supervisor, listener, workers, demo) if listener else "Argon's worker is running."
        )
        if only != "web":
            supervisor.start_worker()
        click.echo(greeting)
        supervisor.watch()


def _start_web(supervisor: Supervisor, listener: Listener, workers: int, demo: bool) -> str:
    supervisor.start_web(listener, workers)
    supervisor.start_command("setup_link")
    link = supervisor.finish_command("setup_link")
    supervisor.wait_for_web(listener)

    deployment = supervisor.deployment
    url = deployment.environment()["ARGON_PUBLIC_URL"]
    if not listener.is_loopback and not url.startswith("https:"):
        print("Browsers on other machines need HTTPS: see docs/deploying.md.", file=sys.stderr)
    lines = [f"Argon is running at {url}", f"Its data is in {deployment.data_dir}"]
    if demo:
        lines += ["", fill_demo(deployment, link)]
    elif link:
        lines += ["", "Create your team with this link, which works once:", f"  {link}"]
    return "\n".join(lines)


def _stop(*_: object) -> None:
    # A second signal must not interrupt the clean-up, which has its own time limit.
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    raise SystemExit(0)
