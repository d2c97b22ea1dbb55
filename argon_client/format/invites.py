"""Locks an invite's key under its access key, and derives the safety number that is compared without one."""

import hashlib
import struct
from uuid import UUID

from .boxes import KEY_BYTES, box, derive, unbox
from .certificates import Certificate
from .documents import decode_document, encode_document, read_bytes, read_uuid
from .framing import context
from .keys import SIGNING_PUBLIC_BYTES, Key, Kind
from .unlocking import Pin

ACCESS_KEY_BYTES = 16


def lock_invite(key: Key, pin: Pin, access_key: bytes) -> bytes:
    members = encode_document({"key": key.secret, "team": pin.team, "root": pin.root})
    return box(derive(access_key, "unlock"), members, context("invite", key.subject))


def unlock_invite(blob: bytes, access_key: bytes, invite: UUID) -> tuple[Key, Pin]:
    data = unbox(derive(access_key, "unlock"), blob, context("invite", invite), "invite")
    members = decode_document(data, "invite")
    key = Key(Kind.INVITE, invite, 1, read_bytes(members, "key", KEY_BYTES))
    return key, Pin(read_uuid(members, "team"), read_bytes(members, "root", SIGNING_PUBLIC_BYTES))


def safety_number(team: UUID, root: bytes, user: Certificate) -> str:
    covered = context("safety-number", team, root, user.subject, user.signing_public, user.sealing_public)
    return " ".join(f"{group:05}" for group in struct.unpack_from(">8H", hashlib.sha256(covered).digest()))
