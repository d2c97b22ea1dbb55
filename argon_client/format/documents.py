"""The JSON objects inside statements and boxes, and strict readers for their members."""

import base64
import json
import re
from collections.abc import Mapping
from typing import Any, NoReturn
from uuid import UUID

from .errors import FormatError

Document = dict[str, Any]

_KEY_ID = re.compile(r"[0-9a-f]{32}")
_UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")
_SURROGATE = re.compile(r"[\ud800-\udfff]")
_LARGEST_COUNT = 2**31 - 1


def _as_text(value: object) -> str:
    if isinstance(value, bytes):
        return base64.b64encode(value).decode()
    if isinstance(value, UUID):
        return str(value)
    raise TypeError(f"JSON cannot hold a {type(value).__name__}.")


def _refuse_constant(name: str) -> NoReturn:
    raise ValueError(name)


_DECODER = json.JSONDecoder(parse_constant=_refuse_constant)


def encode_document(document: Mapping[str, object]) -> bytes:
    text = json.dumps(document, ensure_ascii=False, allow_nan=False, separators=(",", ":"), default=_as_text)
    # Browsers allow half a surrogate pair in a string. This writes it as the JSON escape that they use.
    return text.encode(errors="backslashreplace")


def decode_document(data: bytes, what: str) -> Document:
    try:
        document = _DECODER.decode(data.decode())
    except (ValueError, RecursionError):
        raise FormatError(f"The {what} is not valid JSON.") from None
    if not isinstance(document, dict):
        raise FormatError(f"The {what} is not a JSON object.")
    return document


def _malformed(name: str) -> FormatError:
    return FormatError(f"The member “{name}” is missing or malformed.")


def read_text(document: Document, name: str) -> str:
    value = document.get(name)
    if not isinstance(value, str) or _SURROGATE.search(value):
        raise _malformed(name)
    return value


def read_count(document: Document, name: str) -> int:
    value = document.get(name)
    if type(value) is not int or not 1 <= value <= _LARGEST_COUNT:
        raise _malformed(name)
    return value


def read_uuid(document: Document, name: str) -> UUID:
    value = read_text(document, name)
    if not _UUID.fullmatch(value):
        raise _malformed(name)
    return UUID(value)


def read_key_id(document: Document, name: str) -> str:
    value = read_text(document, name)
    if not _KEY_ID.fullmatch(value):
        raise _malformed(name)
    return value


def read_bytes(document: Document, name: str, length: int | None = None) -> bytes:
    try:
        value = base64.b64decode(read_text(document, name), validate=True)
    except ValueError:
        raise _malformed(name) from None
    if length is not None and len(value) != length:
        raise _malformed(name)
    return value
