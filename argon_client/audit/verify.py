"""Follows a chain of records and names the first position that is not as it was written."""

import base64
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from argon_client.audit.record import (
    CERTIFICATE,
    FORMAT_VERSION,
    KEY_BYTES,
    PRUNED_ACTION,
    Record,
    canonical,
    is_signed,
    key_id_of,
)


class Fault(Exception):
    def __init__(self, seq: int, reason: str) -> None:
        super().__init__(f"Event {seq} {reason}.")
        self.seq = seq


class EndsEarly(Fault):
    """The events stop before a checkpoint."""


class Checkpoint(NamedTuple):
    log_id: str
    epoch: int
    seq: int
    hash: str

    @classmethod
    def of(cls, document: Record) -> "Checkpoint":
        return cls(*(document[name] for name in cls._fields))


class Link(NamedTuple):
    """What a chain needs of a record. Unless it is authentic, `seq` is only what it claims."""

    seq: int
    authentic: bool = False
    log_id: str = ""
    epoch: int = 0
    hash: str = ""
    prev_hash: str = ""
    pruned_through: int = 0

    @classmethod
    def of(cls, record: Record, record_hash: str) -> "Link":
        pruned = record["metadata"]["through_seq"] if record["action"] == PRUNED_ACTION else 0
        return cls(
            record["seq"], True, record["log_id"], record["epoch"], record_hash, record["prev_hash"], pruned
        )


class Authority:
    """Checks documents against the public key of a server's certificate authority."""

    def __init__(self, public_key: bytes) -> None:
        self._public_key = public_key
        self._certified: dict[str, bytes] = {}

    def signed(self, purpose: bytes, document: Any) -> bool:
        try:
            key = self._signing_key(document["certificate"])
            return (
                document["version"] == FORMAT_VERSION
                and document["key_id"] == key_id_of(key)
                and is_signed(key, purpose + canonical(document), _decode(document["signature"]))
            )
        except (KeyError, TypeError, ValueError):
            return False

    def _signing_key(self, certificate: str) -> bytes:
        if certificate not in self._certified:
            content = _decode(certificate)
            if not is_signed(self._public_key, CERTIFICATE + content[:KEY_BYTES], content[KEY_BYTES:]):
                raise ValueError("The authority did not certify this key.")
            self._certified[certificate] = content[:KEY_BYTES]
        return self._certified[certificate]


def _decode(text: str) -> bytes:
    content = base64.b64decode(text, validate=True)
    if base64.b64encode(content).decode() != text:
        raise ValueError("Not canonical base64.")
    return content


@dataclass
class Chain:
    """Checks links, oldest first. With `start`, every position from there on must be present."""

    log_id: str
    start: int | None
    checkpoints: Sequence[Checkpoint] = ()
    count: int = 0
    first: Link | None = None
    last: Link | None = None
    pruned_through: int = 0

    def follow(self, links: Iterable[Link]) -> "Chain":
        remaining = self._noting_retention(links)
        try:
            for link in remaining:
                self._check_position(link)
                self._check_content(link)
                self.first = self.first or link
                self.last = link
                self.count += 1
        except Fault:
            # A missing prefix comes before this fault, unless a later retention event accounts for it.
            while self._first_missing() and next(remaining, None):
                pass
            self._check_start()
            raise
        self._check_start()
        self._check_end()
        return self

    def _noting_retention(self, links: Iterable[Link]) -> Iterator[Link]:
        for link in links:
            if link.log_id == self.log_id:
                self.pruned_through = max(self.pruned_through, link.pruned_through)
            yield link

    def _check_position(self, link: Link) -> None:
        if self.last is None:
            return
        expected = self.last.seq + 1
        if self.start is not None and link.seq > expected:
            raise Fault(expected, f"is missing: event {link.seq} follows event {self.last.seq}")
        if link.seq < expected:
            if link.authentic:
                raise Fault(link.seq, f"is repeated or out of order: it follows event {self.last.seq}")
            raise Fault(expected, "was changed or forged: its signature does not match")

    def _check_content(self, link: Link) -> None:
        if not link.authentic:
            raise Fault(link.seq, "was changed, moved or forged: its signature does not match")
        if link.log_id != self.log_id:
            raise Fault(link.seq, "belongs to another log")
        if self.last and link.seq == self.last.seq + 1 and link.prev_hash != self.last.hash:
            raise Fault(link.seq, "was not written after the event that now precedes it")
        previous = self.last.seq if self.last else link.seq - 1
        for checkpoint in self.checkpoints:
            # A later epoch means a restore from backup, which the log itself records.
            reached = previous < checkpoint.seq <= link.seq and link.epoch <= checkpoint.epoch
            if reached and link.hash != checkpoint.hash:
                raise Fault(checkpoint.seq, "is not the one in the checkpoint: it was removed or replaced")

    def _first_missing(self) -> int | None:
        if self.start is None or self.first is None:
            return None
        expected = max(self.start, self.pruned_through + 1)
        return expected if self.first.seq > expected else None

    def _check_start(self) -> None:
        if missing := self._first_missing():
            raise Fault(missing, "is missing, and no retention event accounts for it")

    def _check_end(self) -> None:
        end = self.last or Link((self.start or 1) - 1)
        for checkpoint in self.checkpoints:
            if checkpoint.seq > end.seq and checkpoint.epoch >= end.epoch:
                raise EndsEarly(end.seq + 1, f"is missing: the log once reached event {checkpoint.seq}")
