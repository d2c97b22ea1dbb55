"""References to secrets in environment variables: a whole value, or a part of one in double braces."""

import re
from collections.abc import Mapping
from typing import NamedTuple
from urllib.parse import unquote

from ..client import Client
from ..errors import BadInput, ClientError
from .fields import read_field
from .names import resolve

_REFERENCE = re.compile(r"\A\s*argon://(?P<whole>.*?)\s*\Z|\{\{\s*argon://(?P<part>.*?)\s*\}\}", re.DOTALL)


class Reference(NamedTuple):
    entry: str
    field: str


def _read(match: re.Match[str], variable: str) -> Reference:
    entry, _, field = (match["whole"] or match["part"] or "").rpartition("/")
    if not entry or not field:
        raise BadInput(f"{variable} should look like argon://VAULT/FOLDER/TITLE/FIELD.")
    return Reference(unquote(entry), unquote(field))


def references_in(environment: Mapping[str, str]) -> dict[Reference, str]:
    """Returns every reference in these variables, each with the name of a variable that uses it."""
    return {
        _read(match, name): name
        for name, value in environment.items()
        for match in _REFERENCE.finditer(value)
    }


def look_up(client: Client, references: Mapping[Reference, str]) -> dict[Reference, str]:
    """Fetches each reference's value. Entries are opened in batches, not with a request each."""
    ids = resolve(client, {reference.entry for reference in references})
    entries = {entry.id: entry for entry in client.entries.open_many(list(ids.values()))}
    values = {}
    for reference, variable in references.items():
        try:
            values[reference] = _as_variable(
                read_field(client, entries[ids[reference.entry]], reference.field)
            )
        except ClientError as error:
            error.args = (f"{variable}: {error}",)
            raise
    return values


def _as_variable(value: str | bytes) -> str:
    data = value if isinstance(value, bytes) else value.encode(errors="replace")
    if b"\0" in data:
        raise BadInput("The value holds a NUL character, which no environment variable can.")
    return data.decode(errors="surrogateescape")


def substitute(environment: Mapping[str, str], values: Mapping[Reference, str]) -> dict[str, str]:
    """Replaces references with values in one pass, so a secret that looks like a reference stays as it is."""

    def filled(name: str) -> str:
        return _REFERENCE.sub(lambda match: values[_read(match, name)], environment[name])

    return {name: filled(name) for name in environment}
