"""The `argon-server` command: finds the database for a command, then hands over to Django."""

import os
import secrets
import sys
from importlib.metadata import version

from argon_site.management.run import run_command
from argon_site.runtime.data_dir import default_data_dir, open_data_dir
from argon_site.runtime.deployment import open_deployment, uses_external_database
from argon_site.runtime.errors import CannotRun, explained
from argon_site.runtime.roles import APP, OWNER
from argon_site.runtime.serve import serve

USAGE = """\
Usage: argon-server COMMAND [OPTIONS]

  serve         Run Argon
  setup_link    Print the link that creates the first team
  verify_audit  Check the audit logs
  help          List every command; `help COMMAND` describes one
"""
WITHOUT_DATABASE = {"help", "check", "makemigrations"}
AS_OWNER = {"migrate"}


def main() -> None:
    arguments = sys.argv[1:]
    with explained():
        match arguments:
            case [] | ["-h" | "--help"]:
                print(USAGE, end="")
            case ["--version" | "version"]:
                print(version("argon-password-manager"))
            case ["serve", *options]:
                serve(options, prog_name="argon-server serve")
            case ["help", "serve"]:
                serve(["--help"], prog_name="argon-server serve")
            case [name, *options] if name in WITHOUT_DATABASE or {"-h", "--help"} & {*options}:
                _run_without_database(arguments)
            case _:
                _run_with_database(arguments)


def _run_without_database(arguments: list[str]) -> None:
    os.environ["ARGON_ROOT_SECRET"] = secrets.token_hex(32)
    os.environ.pop("ARGON_DATABASE_URL", None)
    run_command(arguments)


def _run_with_database(arguments: list[str]) -> None:
    role = OWNER if arguments[0] in AS_OWNER else APP
    is_new = not uses_external_database() and not (default_data_dir() / "postgres").exists()
    if is_new and arguments[0] != "migrate":
        raise CannotRun(
            f"There is no Argon data in {default_data_dir()}. Set ARGON_DATA_DIR, or run `serve`."
        )
    with open_deployment(open_data_dir()) as deployment:
        os.environ.update(deployment.environment(role, retention=True))
        run_command(arguments)
