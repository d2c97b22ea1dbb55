"""The types of entry, and which of their members are secret."""

from enum import IntEnum
from urllib.parse import parse_qsl, urlsplit

from .documents import Document


class EntryType(IntEnum):
    LOGIN = 1
    NOTE = 2
    CARD = 3
    IDENTITY = 4
    ONE_TIME_CODE = 5
    FILE = 6


OVERVIEW_MEMBERS = frozenset({"title", "username", "urls", "size"})

SECRET_MEMBERS = {
    EntryType.LOGIN: ("password", "totp"),
    EntryType.NOTE: ("notes",),
    EntryType.CARD: ("number", "cvv"),
    EntryType.IDENTITY: ("ssn", "passport"),
    EntryType.ONE_TIME_CODE: ("totp",),
    EntryType.FILE: ("file",),
}


def _without_counter(totp: object) -> object:
    if not isinstance(totp, str) or not totp.lower().startswith("otpauth://hotp/"):
        return totp
    uri = urlsplit(totp)
    return uri.path, sorted(pair for pair in parse_qsl(uri.query) if pair[0].lower() != "counter")


def _secrets(type: EntryType, details: Document) -> list[object]:
    members = {**details, "totp": _without_counter(details.get("totp"))}
    hidden = sorted(
        field["value"] for field in custom_fields(details) if field.get("hidden") and field["value"]
    )
    return [*(members.get(name) or None for name in SECRET_MEMBERS[type]), *hidden]


def custom_fields(details: Document) -> list[Document]:
    """The well-formed ones. Any writer can put anything in a payload."""
    fields = details.get("fields")
    return [
        field
        for field in (fields if isinstance(fields, list) else ())
        if isinstance(field, dict) and all(isinstance(field.get(name), str) for name in ("name", "value"))
    ]


def secret_changed(type: EntryType, before: Document, after: Document) -> bool:
    return _secrets(type, before) != _secrets(type, after)
