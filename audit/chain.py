"""Appends to a log. Every request passes here, so locking and appending are one statement each."""

import base64
import os
import time
from collections.abc import Sequence
from dataclasses import dataclass
from uuid import UUID

import orjson
from ulid import ULID

from argon_client.audit.record import FORMAT_VERSION, RECORD, Record, canonical, digest
from argon_core import root_secret
from argon_core.database.prepared import read, run_together
from argon_core.database.statements import Query
from audit import keys

ENCRYPTED_FIELDS = ("ip_address", "user_agent", "metadata", "salt")

LOCK = "SELECT epoch, seq, hash, timestamp, records_addresses FROM audit_log WHERE id = %s FOR NO KEY UPDATE"
APPEND = """
    WITH event AS (SELECT * FROM json_populate_record(NULL::audit_event, %s::json)),
    moved AS (
        UPDATE audit_log SET seq = event.seq, timestamp = event.timestamp, hash = %s FROM event
        WHERE audit_log.id = event.log_id AND audit_log.hash = event.prev_hash
            AND audit_log.epoch = event.epoch
        RETURNING 1
    )
    INSERT INTO audit_event SELECT event.* FROM event, moved RETURNING 1
"""


@dataclass
class Head:
    log_id: UUID
    epoch: int
    seq: int
    hash: str
    timestamp: int
    records_addresses: bool


def locking(log_id: UUID) -> Query:
    return Query(LOCK, [log_id])


def lock(log_id: UUID) -> Head | None:
    rows = read(locking(log_id))
    return Head(log_id, *rows[0]) if rows else None


def link(head: Head, fields: Record, timestamp: int) -> tuple[Record, str]:
    """The row that follows `head`, signed and with its details encrypted, and its hash."""
    signer = keys.signer()
    randomness = os.urandom(26)
    record: Record = fields | {
        "id": str(ULID((timestamp // 10**6).to_bytes(6) + randomness[:10])),
        "log_id": str(head.log_id),
        "epoch": head.epoch,
        "seq": head.seq + 1,
        "timestamp": str(timestamp),
        "version": FORMAT_VERSION,
        "salt": base64.b64encode(randomness[10:]).decode(),
        "prev_hash": head.hash,
        "key_id": signer.key_id,
    }
    content = canonical(record)
    details = orjson.dumps({name: record.pop(name) for name in ENCRYPTED_FIELDS})
    sealed = root_secret.encrypt(keys.DETAILS_LABEL, details, context=record["id"].encode())
    row = record | {"details": f"\\x{sealed.hex()}", "signature": signer.sign(RECORD, content)}
    return row, digest(content)


def append(head: Head, fields: Record, writes: Sequence[Query] = ()) -> bool:
    """Runs `writes` and appends, in one round trip.

    Appends nothing and answers False if `head` is stale, as it is after a nested action or a savepoint.
    """
    timestamp = max(time.time_ns(), head.timestamp + 1)
    row, row_hash = link(head, fields, timestamp)
    if not run_together([*writes, Query(APPEND, [orjson.dumps(row).decode(), row_hash])])[-1]:
        return False
    head.seq, head.hash, head.timestamp = row["seq"], row_hash, timestamp
    return True
