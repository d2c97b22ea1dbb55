"""One key, encrypted for another: wrapped under its secret, or sealed for its public key."""

import hmac
from dataclasses import dataclass
from typing import Self
from uuid import UUID

from .boxes import BOX_OVERHEAD, KEY_BYTES, box, mac, unbox
from .certificates import Certificate
from .errors import FormatError
from .framing import VERSION, body_of, context, frame
from .keys import CONTAINERS, KEY_ID_BYTES, PRINCIPALS, SIGNATURE_BYTES, Key, Kind, verify_signature

_HPKE_BYTES = 1168
_PROOF_BYTES = 32
WRAPPED_BYTES = BOX_OVERHEAD + KEY_BYTES
SEALED_BYTES = len(VERSION) + KEY_ID_BYTES + _HPKE_BYTES + _PROOF_BYTES + SIGNATURE_BYTES

_SEALED_HOLDERS = {
    Kind.ADMINS: frozenset({Kind.USER, Kind.INVITE}),
    Kind.MANAGERS: frozenset({Kind.USER, Kind.INVITE, Kind.ADMINS}),
    Kind.GROUP: frozenset({Kind.USER, Kind.SERVICE, Kind.INVITE, Kind.MANAGERS}),
    Kind.VAULT: PRINCIPALS,
    Kind.FOLDER: PRINCIPALS,
    Kind.ENTRY: PRINCIPALS,
}


@dataclass(frozen=True)
class Place:
    """Where an envelope belongs. The kind, subject and generation are those of the key inside."""

    key: str
    holder: str
    kind: Kind
    subject: UUID
    generation: int

    @classmethod
    def of(cls, key: Key, holder: str) -> Self:
        return cls(key.id, holder, key.kind, key.subject, key.generation)

    def context(self, purpose: str, *more: str) -> bytes:
        return context(purpose, self.key, self.holder, self.kind, self.subject, self.generation, *more)


@dataclass(frozen=True)
class Envelope:
    place: Place
    blob: bytes

    @property
    def is_sealed(self) -> bool:
        return len(self.blob) == SEALED_BYTES


def may_wrap(place: Place, holder: Key) -> bool:
    if (holder.kind, holder.subject) == (place.kind, place.subject):
        return holder.generation == place.generation + 1
    if place.kind is Kind.PERSONAL:
        return holder.kind is Kind.USER
    return place.kind in (Kind.FOLDER, Kind.ENTRY) and holder.kind in CONTAINERS


def may_seal(kind: Kind, holder: Kind) -> bool:
    return holder in _SEALED_HOLDERS.get(kind, ())


def _may_entrust(kind: Kind, holder: Kind) -> bool:
    """Whether such a key may be sealed for an emergency contact.

    It is kept apart from `may_seal`, so that no ordinary path makes or accepts an emergency envelope.
    """
    return (kind, holder) == (Kind.PERSONAL, Kind.USER)


def _require(allowed: bool, kind: Kind, how: str, holder: Kind) -> None:
    if not allowed:
        raise FormatError(f"A key of the kind “{kind}” is never {how} this key of the kind “{holder}”.")


def _key_at(place: Place, secret: bytes) -> Key:
    key = Key(place.kind, place.subject, place.generation, secret)
    if key.id != place.key:
        raise FormatError("The envelope holds another key than it claims.")
    return key


def wrap(key: Key, holder: Key) -> Envelope:
    place = Place.of(key, holder.id)
    _require(may_wrap(place, holder), key.kind, "wrapped under", holder.kind)
    return Envelope(place, box(holder.derive("wrap"), key.secret, place.context("wrapped")))


def unwrap(blob: bytes, place: Place, holder: Key) -> Key:
    _require(may_wrap(place, holder), place.kind, "wrapped under", holder.kind)
    return _key_at(place, unbox(holder.derive("wrap"), blob, place.context("wrapped"), "envelope"))


@dataclass(frozen=True)
class _Sealed:
    sender: str
    hpke: bytes
    proof: bytes
    signature: bytes


def _split(blob: bytes) -> _Sealed:
    body = body_of(blob, "envelope")
    if len(blob) != SEALED_BYTES:
        raise FormatError("The sealed envelope has the wrong length.")
    sender, rest, signature = (
        body[:KEY_ID_BYTES],
        body[KEY_ID_BYTES:-SIGNATURE_BYTES],
        body[-SIGNATURE_BYTES:],
    )
    return _Sealed(sender.hex(), rest[:_HPKE_BYTES], rest[_HPKE_BYTES:], signature)


def _proof(key: Key, info: bytes, hpke: bytes) -> bytes:
    return mac(key.derive("possession"), frame(info, hpke))


def seal(key: Key, holder: Certificate, sender: Key) -> Envelope:
    _require(may_seal(key.kind, holder.kind), key.kind, "sealed for", holder.kind)
    return _seal_and_sign(key, holder, sender)


def seal_for_emergency(key: Key, contact: Certificate, owner: Key) -> Envelope:
    _require(_may_entrust(key.kind, contact.kind), key.kind, "entrusted to", contact.kind)
    return _seal_and_sign(key, contact, owner)


def _seal_and_sign(key: Key, holder: Certificate, sender: Key) -> Envelope:
    from . import xwing  # Slow to import, and of no use to those who only verify.

    place = Place.of(key, holder.key)
    info = place.context("sealed", sender.id)
    hpke = xwing.encrypt(holder.sealing_public, key.secret, info)
    proof = _proof(key, info, hpke)
    signature = sender.sign(frame(info, hpke, proof))
    return Envelope(place, VERSION + bytes.fromhex(sender.id) + hpke + proof + signature)


def sender_of(blob: bytes) -> str:
    """The id of the key that a sealed envelope claims to be signed by."""
    return _split(blob).sender


def verify_sealed(blob: bytes, place: Place, sender_signing_public: bytes) -> None:
    sealed = _split(blob)
    signed = frame(place.context("sealed", sealed.sender), sealed.hpke, sealed.proof)
    verify_signature(sender_signing_public, signed, sealed.signature, "envelope")


def verify_possession(blob: bytes, key: Key, holder: str) -> None:
    """Checks that whoever sealed this envelope of `key` for `holder` had the key."""
    sealed = _split(blob)
    info = Place.of(key, holder).context("sealed", sealed.sender)
    if not hmac.compare_digest(sealed.proof, _proof(key, info, sealed.hpke)):
        raise FormatError("The envelope was made by someone who did not hold its key.")


def unseal(blob: bytes, place: Place, holder: Key, sender_signing_public: bytes) -> Key:
    _require(may_seal(place.kind, holder.kind), place.kind, "sealed for", holder.kind)
    return _verify_and_decrypt(blob, place, holder, sender_signing_public)


def unseal_in_emergency(blob: bytes, place: Place, contact: Key, owner: Certificate) -> Key:
    allowed = _may_entrust(place.kind, contact.kind) and owner.subject != contact.subject
    _require(allowed, place.kind, "entrusted to", contact.kind)
    if sender_of(blob) != owner.key:
        raise FormatError("This emergency key does not come from the vault's owner.")
    return _verify_and_decrypt(blob, place, contact, owner.signing_public)


def _verify_and_decrypt(blob: bytes, place: Place, holder: Key, sender_signing_public: bytes) -> Key:
    from . import xwing  # Slow to import, and of no use to those who only verify.

    verify_sealed(blob, place, sender_signing_public)
    sealed = _split(blob)
    secret = xwing.decrypt(holder.derive("sealing"), sealed.hpke, place.context("sealed", sealed.sender))
    key = _key_at(place, secret)
    verify_possession(blob, key, holder.id)
    return key
