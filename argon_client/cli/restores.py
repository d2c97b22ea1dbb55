import click

from ..errors import BadInput
from . import state
from .connecting import connected
from .terminal import is_interactive, say

_MEANING = """\
This machine remembers the newest keys and entries that it has seen, and writes nothing under older keys.
Accepting makes it forget them, and take what the server has now. What changed since the backup is gone,
and whoever lost access since then has it again, until an Admin takes it away once more."""
_NO_RESTORE = """\
The audit log records no restore. Older keys then mean that someone has tampered with the database.
Ask an Admin before you go on."""


@click.command("accept-restore")
@click.option("--yes", is_flag=True, help="Do not ask.")
def accept_restore(yes: bool) -> None:
    """Accept that the server was restored from a backup."""
    with connected() as client:
        say(_MEANING)
        if restored_at := client.last_restore():
            when = f"{restored_at:%H:%M UTC on %d %B %Y}"
            say(f"The audit log records a restore at {when}. Accept only if the warnings began after it.")
        else:
            say(_NO_RESTORE)
        if not yes and not is_interactive():
            raise BadInput("There is no terminal to ask. Give --yes to accept.")
        if not yes:
            click.confirm("Accept?", abort=True, err=True)
        client.accept_restore()
        state.replace_trust(client)
    say("Accepted.")
