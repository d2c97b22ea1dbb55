"""The `run` command."""

import os
import signal
import sys
from pathlib import Path
from typing import NoReturn

import click

from ..errors import BadInput
from .connecting import connected
from .env_file import read_env_file
from .failures import Exit
from .references import look_up, references_in, substitute
from .terminal import say


def _read(file: Path) -> dict[str, str]:
    try:
        return read_env_file(file.read_bytes())
    except BadInput as error:
        raise BadInput(f"{file}: {error}") from None


def _become(command: tuple[str, ...], environment: dict[str, str]) -> NoReturn:
    """Replaces this process with the program, or on Windows runs it and exits with its code.

    With no process in between, signals, the terminal and the exit code are the program's own.
    """
    try:
        if sys.platform == "win32":
            import subprocess

            signal.signal(signal.SIGINT, lambda *_: None)
            sys.exit(subprocess.call(command, env=environment))
        # Python ignores these, and an ignored signal stays so in the next program.
        for ignored in (signal.SIGPIPE, signal.SIGXFSZ):
            signal.signal(ignored, signal.SIG_DFL)
        os.execvpe(command[0], command, environment)  # noqa: S606 - running it is the point
    except (OSError, ValueError) as error:
        say(f"Error: cannot run “{command[0]}”: {getattr(error, 'strerror', 'it has no name')}.")
        sys.exit(Exit.NO_SUCH_PROGRAM if isinstance(error, FileNotFoundError) else Exit.CANNOT_RUN)


@click.command(
    context_settings={"allow_interspersed_args": False},
    epilog="""\b
Example, with app.env holding:
  DB_PASSWORD=argon://Infrastructure/Production/Database/password
  DB_URL="postgres://app:{{ argon://Infrastructure/Production/Database/password }}@db/app"

\b
  argon run --env-file app.env -- ./deploy.sh""",
)
@click.option(
    "--env-file",
    "files",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    multiple=True,
    help="Variables to add. A later file wins.",
)
@click.option("--keep-token", is_flag=True, help="Pass ARGON_TOKEN on to the program.")
@click.argument("command", nargs=-1, required=True)
def run(files: tuple[Path, ...], keep_token: bool, command: tuple[str, ...]) -> None:
    """Run a program with secrets in its environment.

    Each argon://VAULT/FOLDER/TITLE/FIELD, in the files or in the present environment, is replaced for
    that program only. If one cannot be, the program does not start.
    """
    environment = {name: value for name, value in os.environ.items() if keep_token or name != "ARGON_TOKEN"}
    for file in files:
        environment |= _read(file)
    if references := references_in(environment):
        with connected() as client:
            environment = substitute(environment, look_up(client, references))
    _become(command, environment)
