"""Decrypting the list of entries, which may have tens of thousands of rows."""

from base64 import b64decode
from uuid import UUID

from .. import wire
from ..format.documents import Document
from ..format.errors import FormatError
from ..format.keys import Kind
from ..format.versions import decrypt_part
from ..resources import Container, Entry
from ..session import Session


def _overview(session: Session, id: UUID, container: Container, row: Document) -> Document:
    session.keyring.add(wire.read_entry_envelopes(id, row))
    key = session.keyring.key(row["key"], Kind.ENTRY, id, personal_vault=session.personal(container.vault))
    blob = b64decode(row["overview"])
    return decrypt_part(key, blob, entry=id, type=row["type"], number=row["number"], part="overview")


def _read_row(session: Session, row: Document) -> Entry:
    id, container = UUID(row["id"]), wire.read_container(row)
    try:
        overview, warning = _overview(session, id, container, row), ""
    except FormatError as error:
        overview, warning = {}, str(error)
    return Entry(id, row["type"], container, row["number"], row["tags"], overview, warning)


def read_rows(session: Session, rows: list[Document]) -> list[Entry]:
    """A row that does not decrypt gets a warning, and the rest work."""
    entries = [_read_row(session, row) for row in rows]
    if any(entry.warning for entry in entries):
        session.forget_keys()  # The list may be newer than the keys.
        return [
            _read_row(session, row) if old.warning else old for old, row in zip(entries, rows, strict=True)
        ]
    return entries
