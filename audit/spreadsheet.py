"""CSV that a spreadsheet opens as text, whatever people have typed."""

import csv
import io
import re
from collections.abc import Iterable

BYTE_ORDER_MARK = "\ufeff".encode()

# Where the list separator is a semicolon or a tab, a spreadsheet starts a new cell after one, or
# after a line break, even inside quotes.
FORMULA_START = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@\uff1d\uff0b\uff0d\uff20])|^(?=[\t\r])")


def as_text(cell: str) -> str:
    return FORMULA_START.sub(r"\1'", cell) if FORMULA_START.search(cell) else cell


def encode(rows: Iterable[Iterable[object]]) -> bytes:
    """The caller passes whatever people can influence through `as_text`."""
    buffer = io.StringIO()
    csv.writer(buffer).writerows(rows)
    return buffer.getvalue().encode()


def table(header: Iterable[str], rows: Iterable[Iterable[object]]) -> bytes:
    safe = ([as_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    return BYTE_ORDER_MARK + encode([header]) + encode(safe)
