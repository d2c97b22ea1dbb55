"""Makes any value fit to be stored and signed, so that odd input cannot keep an event out of the log."""

import re
from collections.abc import Mapping
from datetime import date
from enum import Enum
from typing import Any

LONGEST_TEXT = 2000
LARGEST_SAFE_INTEGER = 2**53 - 1

UNSTORABLE = re.compile("[\0\ud800-\udfff]")
# Beyond the BMP, RFC 8785 and Python put keys in different orders.
UNSORTABLE = re.compile("[\U00010000-\U0010ffff]")


def storable(text: str, longest: int = LONGEST_TEXT) -> str:
    if len(text) > longest:
        text = text[: longest - 1] + "…"
    return UNSTORABLE.sub("\ufffd", text)


def signable(value: object) -> Any:
    match value:
        case Enum():
            return signable(value.value)
        case None | bool():
            return value
        case int() if abs(value) <= LARGEST_SAFE_INTEGER:
            return value
        case Mapping():
            return {UNSORTABLE.sub("\ufffd", storable(str(k))): signable(v) for k, v in value.items()}
        case list() | tuple() | set() | frozenset():
            return [signable(item) for item in value]
        case date():
            return value.isoformat()
        case _:
            return storable(str(value))
