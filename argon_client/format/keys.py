"""A key, whose it is, and what is derived from it."""

import hashlib
import secrets
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import Self
from uuid import UUID

from nacl.exceptions import CryptoError
from nacl.signing import SigningKey, VerifyKey

from .boxes import KEY_BYTES, derive
from .documents import Document, read_text
from .errors import FormatError
from .framing import context

KEY_ID_BYTES = 16
SIGNING_PUBLIC_BYTES = 32
SEALING_PUBLIC_BYTES = 1216
SIGNATURE_BYTES = 64


class Kind(StrEnum):
    USER = "user"
    SERVICE = "service"
    INVITE = "invite"
    GROUP = "group"
    ADMINS = "admins"
    MANAGERS = "managers"
    PERSONAL = "personal"
    VAULT = "vault"
    FOLDER = "folder"
    ENTRY = "entry"


PRINCIPALS = frozenset({Kind.USER, Kind.SERVICE, Kind.INVITE, Kind.GROUP, Kind.ADMINS, Kind.MANAGERS})
CONTAINERS = frozenset({Kind.PERSONAL, Kind.VAULT, Kind.FOLDER})
SHARED = frozenset({Kind.GROUP, Kind.ADMINS, Kind.MANAGERS})
# These holders follow from the kind of key alone, so no envelope has to vouch for them.
ALWAYS_HELD_BY = {Kind.VAULT: Kind.ADMINS, Kind.MANAGERS: Kind.ADMINS, Kind.GROUP: Kind.MANAGERS}
# Only these sign envelopes and versions: a key that several people hold says nothing about who acted.
AUTHORS = frozenset({Kind.USER, Kind.SERVICE})


def read_kind(document: Document) -> Kind:
    try:
        return Kind(read_text(document, "kind"))
    except ValueError:
        raise FormatError("The kind of key is unknown.") from None


def principal_id(signing_public: bytes, sealing_public: bytes) -> str:
    """Derives a principal's key id from its public keys.

    So no issuer can put other public keys behind an id that holds envelopes.
    """
    return hashlib.sha256(context("principal", signing_public, sealing_public)).digest()[:KEY_ID_BYTES].hex()


@dataclass(frozen=True)
class Key:
    kind: Kind
    subject: UUID
    generation: int
    secret: bytes = field(repr=False)

    def __post_init__(self) -> None:
        if len(self.secret) != KEY_BYTES:
            raise FormatError(f"A key has {KEY_BYTES} bytes.")

    @classmethod
    def generate(cls, kind: Kind, subject: UUID, generation: int = 1) -> Self:
        return cls(kind, subject, generation, secrets.token_bytes(KEY_BYTES))

    def successor(self) -> Self:
        return self.generate(self.kind, self.subject, self.generation + 1)

    def derive(self, label: str) -> bytes:
        return derive(self.secret, label)

    @cached_property
    def id(self) -> str:
        if self.kind in PRINCIPALS:
            return principal_id(self.signing_public, self.sealing_public)
        return self.derive("id")[:KEY_ID_BYTES].hex()

    @cached_property
    def _signing_key(self) -> SigningKey:
        return SigningKey(self.derive("signing"))

    @property
    def signing_public(self) -> bytes:
        return bytes(self._signing_key.verify_key)

    @cached_property
    def sealing_public(self) -> bytes:
        from . import xwing  # Slow to import, and of no use to those who only verify.

        return xwing.public_key(self.derive("sealing"))

    def sign(self, message: bytes) -> bytes:
        return self._signing_key.sign(message).signature


def verify_signature(signing_public: bytes, message: bytes, signature: bytes, what: str) -> None:
    try:
        VerifyKey(signing_public).verify(message, signature)
    except CryptoError:
        raise FormatError(f"The signature on the {what} is wrong.") from None
