"""Verifies a JSON export with no server."""

import json
import sys
from collections.abc import Iterator, Sequence
from typing import Any, TextIO

from argon_client.audit.record import RECORD, canonical, digest, iso_time
from argon_client.audit.verify import Authority, Chain, Checkpoint, Link

CHUNK = 1 << 20
LARGEST_RECORD = 64 << 20
NOT_AN_EXPORT = "This is not a JSON export of an audit log, or it was cut short."


class Unreadable(Exception):
    pass


def verify_export(
    file: TextIO, authority: Authority, *, complete: bool, checkpoints: Sequence[Checkpoint] = ()
) -> Chain:
    links = [_link(record, authority) for record in _array_items(file)]
    authentic = [link for link in links if link.authentic]
    if len(authentic) < 2 or authentic[0].seq > authentic[-1].seq:
        links.reverse()
    if links and not authentic:
        raise Unreadable(
            f"No event verifies, from event {links[0].seq} on. "
            "The key is another server's, or the file is forged."
        )
    log_ids = [link.log_id for link in links if link.authentic] or [c.log_id for c in checkpoints] or [""]
    if any(checkpoint.log_id != log_ids[0] for checkpoint in checkpoints):
        raise Unreadable("The checkpoint belongs to another log.")
    if complete and not links:
        raise Unreadable("The file holds no events.")
    return Chain(log_ids[0], 1 if complete else None, checkpoints).follow(links)


def _link(record: Any, authority: Authority) -> Link:
    if not isinstance(record, dict):
        raise Unreadable(NOT_AN_EXPORT)
    if authority.signed(RECORD, record) and record.get("created_at") == iso_time(int(record["timestamp"])):
        return Link.of(record | {"log_id": sys.intern(record["log_id"])}, digest(canonical(record)))
    seq = record.get("seq")
    return Link(seq if isinstance(seq, int) else 0)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Builds a JSON object, and refuses a repeated name.

    Two values for one name would let a reader and the verifier see different events.
    """
    members = dict(pairs)
    if len(members) < len(pairs):
        raise Unreadable(f"A field appears twice in event {members.get('seq', '')}.")
    return members


def _array_items(file: TextIO) -> Iterator[Any]:
    """Yields a JSON array's items one at a time, since an export can be larger than memory."""
    decoder = json.JSONDecoder(object_pairs_hook=_without_repeats)
    text, position, separator = "", 0, "["
    try:
        while True:
            if len(text) - position < CHUNK // 2:
                text, position = text[position:] + file.read(CHUNK), 0
            position = _skip_space(text, position)
            if not text.startswith(separator, position):
                break
            position, was_first, separator = _skip_space(text, position + 1), separator == "[", ","
            if was_first and text.startswith("]", position):
                break
            item, text, position = _next_item(decoder, file, text, position)
            yield item
        if separator == "[" or (text[position:] + file.read(CHUNK)).strip() != "]" or file.read(1):
            raise Unreadable(NOT_AN_EXPORT)
    except (ValueError, RecursionError) as error:
        raise Unreadable(NOT_AN_EXPORT) from error


def _next_item(decoder: json.JSONDecoder, file: TextIO, text: str, position: int) -> tuple[Any, str, int]:
    """Parses one item. Returns it, the text, which grows if the item reaches past it, and the item's end."""
    while True:
        try:
            item, end = decoder.raw_decode(text, position)
        except json.JSONDecodeError:
            if len(text) > LARGEST_RECORD or not (more := file.read(len(text))):
                raise
            text += more
        else:
            return item, text, end


def _skip_space(text: str, position: int) -> int:
    while position < len(text) and text[position] in " \t\r\n":
        position += 1
    return position
