"""Copies for a teammate, and links for people with no account."""

import hashlib
import secrets
from dataclasses import dataclass, field
from uuid import UUID

from .boxes import BOX_OVERHEAD, KEY_BYTES, box, derive, mac, pad, unbox, unpad
from .certificates import Certificate
from .documents import Document, decode_document, encode_document
from .errors import FormatError
from .framing import VERSION, body_of, context, frame
from .keys import KEY_ID_BYTES, SIGNATURE_BYTES, Key, verify_signature

_BLOCK = 256
_HPKE_BYTES = 1168
SEAL_BYTES = len(VERSION) + KEY_ID_BYTES + _HPKE_BYTES + SIGNATURE_BYTES
SMALLEST_PART = BOX_OVERHEAD + _BLOCK


def _lock(key: bytes, document: Document, place: bytes) -> bytes:
    return box(key, pad(encode_document(document), _BLOCK), place)


def _unlock(key: bytes, blob: bytes, place: bytes, what: str) -> Document:
    return decode_document(unpad(unbox(key, blob, place, what), _BLOCK), what)


def lock_memo(maker: Key, share: UUID, memo: Document) -> bytes:
    return _lock(maker.derive("memo"), memo, context("memo", share))


@dataclass(frozen=True)
class CopyPlace:
    """What a copy is bound to: its id, and the key ids of its sender and its recipient."""

    id: UUID
    sender: str
    recipient: str

    @property
    def info(self) -> bytes:
        return context("copy", self.id, self.sender, self.recipient)

    def of(self, part: str) -> bytes:
        return context("copy-part", self.id, self.sender, self.recipient, part)

    def signed(self, hpke: bytes, overview: bytes, details_digest: bytes) -> bytes:
        return frame(self.info, hpke, hashlib.sha256(overview).digest(), details_digest)


def write_copy(
    id: UUID, overview: Document, details: Document, sender: Key, recipient: Certificate
) -> Document:
    from . import xwing  # Slow to import, and of no use to those who only verify.

    place, secret = CopyPlace(id, sender.id, recipient.key), secrets.token_bytes(KEY_BYTES)
    parts = {
        part: _lock(derive(secret, "payload"), document, place.of(part))
        for part, document in (("overview", overview), ("details", details))
    }
    hpke = xwing.encrypt(recipient.sealing_public, secret, place.info)
    signature = sender.sign(place.signed(hpke, parts["overview"], hashlib.sha256(parts["details"]).digest()))
    return parts | {"seal": VERSION + bytes.fromhex(sender.id) + hpke + signature}


def copy_sender(seal: bytes) -> str:
    """The id of the key that a seal claims to be signed by."""
    return body_of(seal, "copy")[:KEY_ID_BYTES].hex()


def _hpke(seal: bytes) -> bytes:
    return seal[len(VERSION) + KEY_ID_BYTES : -SIGNATURE_BYTES]


def verify_copy(place: CopyPlace, seal: bytes, overview: bytes, details_digest: bytes, signer: bytes) -> None:
    if len(seal) != SEAL_BYTES or copy_sender(seal) != place.sender:
        raise FormatError("The copy is not sealed by its sender.")
    signed = place.signed(_hpke(seal), overview, details_digest)
    verify_signature(signer, signed, seal[-SIGNATURE_BYTES:], "copy")


def read_copy(
    place: CopyPlace, seal: bytes, overview: bytes, details: bytes, recipient: Key, signer: bytes
) -> tuple[Document, Document]:
    from . import xwing  # Slow to import, and of no use to those who only verify.

    verify_copy(place, seal, overview, hashlib.sha256(details).digest(), signer)
    key = derive(xwing.decrypt(recipient.derive("sealing"), _hpke(seal), place.info), "payload")
    return (
        _unlock(key, overview, place.of("overview"), "copy"),
        _unlock(key, details, place.of("details"), "copy"),
    )


@dataclass(frozen=True)
class LinkKeys:
    """What is derived from a link's secret and its password.

    `secret` is in the address. `stretched` is Argon2id's output, or empty if there is no password.
    """

    secret: bytes = field(repr=False)
    stretched: bytes = field(default=b"", repr=False)

    @property
    def token(self) -> bytes:
        return derive(self.secret, "link")

    @property
    def proof(self) -> bytes:
        return mac(self.secret, context("link-proof", self.stretched))

    def _key(self, release: bytes) -> bytes:
        return mac(self.secret, context("link-key", self.stretched, release))

    def lock(self, release: bytes, content: Document) -> bytes:
        return _lock(self._key(release), content, context("link-payload"))

    def unlock(self, release: bytes, payload: bytes) -> Document:
        return _unlock(self._key(release), payload, context("link-payload"), "link")
