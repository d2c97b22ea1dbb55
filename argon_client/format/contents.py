"""The types of entry, and which of their members are secret."""

import re
from enum import IntEnum
from typing import Literal

from .documents import Document
from .errors import FormatError


class EntryType(IntEnum):
    LOGIN = 1
    NOTE = 2
    CARD = 3
    IDENTITY = 4
    ONE_TIME_CODE = 5
    FILE = 6


Part = Literal["overview", "details"]

MEMBERS: dict[Part, frozenset[str]] = {
    "overview": frozenset({"title", "username", "urls", "size"}),
    "details": frozenset(
        {"notes", "fields", "password", "totp", "file"}
        | {"number", "expiry", "cvv", "cardholder"}
        | {"name", "address", "phone", "email", "ssn", "passport"}
    ),
}

SECRET_MEMBERS = {
    EntryType.LOGIN: ("password", "totp"),
    EntryType.NOTE: ("notes",),
    EntryType.CARD: ("number", "cvv"),
    EntryType.IDENTITY: ("ssn", "passport"),
    EntryType.ONE_TIME_CODE: ("totp",),
    EntryType.FILE: ("file",),
}


def _without_counter(totp: str) -> str:
    return re.sub(r"(?i)[?&]counter=[0-9]*", "", totp)


def _secrets(type: EntryType, details: Document) -> list[object]:
    members = {**details, "totp": _without_counter(details.get("totp", ""))}
    members["file"] = details.get("file", {}).get("id")
    hidden = [field["value"] for field in details.get("fields", ()) if field.get("hidden") is True]
    return [*(members.get(name) or None for name in SECRET_MEMBERS[type]), *sorted(filter(None, hidden))]


def secret_changed(type: EntryType, before: Document, after: Document) -> bool:
    return _secrets(type, before) != _secrets(type, after)


def _has_text(value: object, *names: str) -> bool:
    return isinstance(value, dict) and all(isinstance(value.get(name), str) for name in names)


def _is_well_formed(name: str, value: object) -> bool:
    match name:
        case "urls":
            return isinstance(value, list) and all(isinstance(url, str) for url in value)
        case "fields":
            return isinstance(value, list) and all(_has_text(field, "name", "value") for field in value)
        case "file":
            return _has_text(value, "id", "key", "name", "media_type")
        case "size":
            return isinstance(value, int)
    return isinstance(value, str)


def check_part(part: Part, members: Document) -> None:
    """Refuses an overview or details whose known members are malformed.

    Any writer can put anything in a payload. Members that this version does not know may stay.
    """
    if part == "overview" and "title" not in members:
        raise FormatError("The entry has no title.")
    for name in MEMBERS[part].intersection(members):
        if not _is_well_formed(name, members[name]):
            raise FormatError(f"The entry's “{name}” is malformed.")
