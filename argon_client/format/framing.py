"""Unambiguous byte strings to sign and to bind ciphertext to."""

from uuid import UUID

from .errors import FormatError

VERSION = b"\x01"
LABEL_PREFIX = "argon/1/"

Field = bytes | str | int | UUID


def frame(*fields: Field) -> bytes:
    encoded = (field if isinstance(field, bytes) else str(field).encode() for field in fields)
    return b"".join(len(field).to_bytes(4, "big") + field for field in encoded)


def context(purpose: str, *fields: Field) -> bytes:
    return frame(LABEL_PREFIX + purpose, *fields)


def body_of(blob: bytes, what: str) -> bytes:
    """What follows the format version, if that is a known one."""
    if not blob:
        raise FormatError(f"The {what} is missing.")
    if blob[:1] != VERSION:
        raise FormatError(f"The {what} has format version {blob[0]}, which this Argon cannot read.")
    return blob[1:]
