"""An entry's version: two encrypted parts and its author's signature."""

import hashlib
from dataclasses import dataclass
from uuid import UUID

from .boxes import box, pad, unbox, unpad
from .contents import Part, check_part
from .documents import Document, decode_document, encode_document
from .framing import VERSION, body_of, context
from .keys import Key, verify_signature

PADDING: dict[Part, int] = {"overview": 128, "details": 256}


@dataclass(frozen=True)
class VersionHeader:
    entry: UUID
    type: int
    number: int
    secret_version: int
    key: str
    author: str


@dataclass(frozen=True)
class Version:
    header: VersionHeader
    overview: bytes
    details: bytes
    signature: bytes


def _encrypt_part(key: Key, header: VersionHeader, part: Part, members: Document) -> bytes:
    check_part(part, members)
    place = context("payload", header.entry, header.type, header.number, part)
    return box(key.derive("payload"), pad(encode_document(members), PADDING[part]), place)


def decrypt_part(key: Key, blob: bytes, *, entry: UUID, type: int, number: int, part: Part) -> Document:
    what = f"entry's {part} part"
    padded = unbox(key.derive("payload"), blob, context("payload", entry, type, number, part), what)
    members = decode_document(unpad(padded, PADDING[part]), what)
    check_part(part, members)
    return members


def _signed(header: VersionHeader, overview: bytes, details: bytes) -> bytes:
    return context(
        "version",
        header.entry,
        header.type,
        header.number,
        header.secret_version,
        header.key,
        header.author,
        hashlib.sha256(overview).digest(),
        hashlib.sha256(details).digest(),
    )


def write_version(
    key: Key,
    author: Key,
    *,
    type: int,
    number: int,
    secret_version: int,
    overview: Document,
    details: Document,
) -> Version:
    header = VersionHeader(key.subject, type, number, secret_version, key.id, author.id)
    parts = _encrypt_part(key, header, "overview", overview), _encrypt_part(key, header, "details", details)
    return Version(header, *parts, VERSION + author.sign(_signed(header, *parts)))


def verify_version(
    header: VersionHeader, overview: bytes, details: bytes, signature: bytes, signing_public: bytes
) -> None:
    signed = _signed(header, overview, details)
    verify_signature(signing_public, signed, body_of(signature, "entry's signature"), "entry")


def read_version(version: Version, key: Key, author_signing_public: bytes) -> tuple[Document, Document]:
    """Verifies a version, and gives its overview and its details."""
    header = version.header
    verify_version(header, version.overview, version.details, version.signature, author_signing_public)

    def decrypt(blob: bytes, part: Part) -> Document:
        return decrypt_part(key, blob, entry=header.entry, type=header.type, number=header.number, part=part)

    return decrypt(version.overview, "overview"), decrypt(version.details, "details")
