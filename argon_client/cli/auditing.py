from collections.abc import Iterator
from contextlib import contextmanager

import click

from ..api import Api
from ..errors import BadInput
from .connecting import TOKEN_REFUSED, chosen_server, connected, token_text, when_signed_out
from .terminal import write

_AUDIT_TOKEN_PREFIX = "argon_audit_"  # noqa: S105


@contextmanager
def _reader() -> Iterator[Api]:
    """Yields an `Api` that can read the log. The log needs no keys, so an audit token will do."""
    if not token_text().startswith(_AUDIT_TOKEN_PREFIX):
        with connected() as client:
            yield client.api
        return
    if not chosen_server():
        raise BadInput("With an audit token, set ARGON_SERVER to the server's address.")
    api = Api(chosen_server())
    api.authorise(token_text())
    with when_signed_out(TOKEN_REFUSED):
        yield api


@click.group()
def audit() -> None:
    """Read the team's audit log."""


@audit.command(
    epilog="""\b
Examples:
  argon audit export --format csv > audit.csv
  argon audit export --format json > audit.json"""
)
@click.option("--format", type=click.Choice(["csv", "json"]), default="csv", show_default=True)
@click.option("--since", metavar="TIME", help="Leave out what is older than this ISO 8601 time.")
@click.option("--until", metavar="TIME", help="Leave out what is newer.")
def export(format: str, since: str | None, until: str | None) -> None:
    """Write the whole log to standard output.

    This needs the Auditor role, or an audit token in ARGON_TOKEN. `argon verify-audit` checks a JSON export.
    """
    with _reader() as api:
        for chunk in api.stream(
            "GET", "/audit/export", format=format, limit="all", start_time=since, end_time=until
        ):
            write(chunk)
