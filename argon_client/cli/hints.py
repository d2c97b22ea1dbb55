"""Caches look-ups by name, so that a repeated one need not decrypt every title again.

An entry that has a name now either had it then, or has changed since. So a hint cannot hide a newer entry of
the same name. The file holds keyed hashes, ids and cursors, and no name.
"""

from collections.abc import Collection
from contextlib import suppress
from uuid import UUID

from ..errors import BadInput
from ..format.boxes import mac
from ..format.documents import Document, encode_document
from ..session import Session
from ..wire import BATCH
from . import state

_MOST_HINTS = 200


def _file(session: Session) -> str:
    return f"hints-{session.id}.json"


def _label(session: Session, question: object) -> str:
    return mac(session.key.derive("hints"), encode_document({"question": question})).hex()


def _load(session: Session) -> Document:
    with suppress(OSError, BadInput):
        return state.read(_file(session)) or {}
    return {}


def recall(session: Session, question: object) -> tuple[str | None, list[UUID]]:
    """The cursor of the last such look-up, and what it found."""
    with suppress(AttributeError, KeyError, TypeError, ValueError):
        cursor, *ids = _load(session)[_label(session, question)]
        return str(cursor), [UUID(id) for id in ids]
    return None, []


def remember(session: Session, question: object, cursor: str, found: Collection[UUID]) -> None:
    hints, label, hint = _load(session), _label(session, question), [cursor, *sorted(map(str, found))]
    if hints.pop(label, None) != hint and len(found) <= BATCH:
        with suppress(OSError):
            state.write(_file(session), dict(list(hints.items())[1 - _MOST_HINTS :]) | {label: hint})
