"""HPKE in base mode with X-Wing, HKDF-SHA256 and ChaCha20-Poly1305."""

import hashlib

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives import hpke
from cryptography.hazmat.primitives.asymmetric.mlkem import MLKEM768PrivateKey, MLKEM768PublicKey
from cryptography.hazmat.primitives.asymmetric.x25519 import X25519PrivateKey, X25519PublicKey

from .errors import FormatError

_SUITE = hpke.Suite(hpke.KEM.MLKEM768_X25519, hpke.KDF.HKDF_SHA256, hpke.AEAD.CHACHA20_POLY1305)
_MLKEM_PUBLIC_BYTES = 1184


def _expand(seed: bytes) -> tuple[MLKEM768PrivateKey, X25519PrivateKey]:
    expanded = hashlib.shake_256(seed).digest(96)
    return (
        MLKEM768PrivateKey.from_seed_bytes(expanded[:64]),
        X25519PrivateKey.from_private_bytes(expanded[64:]),
    )


def public_key(seed: bytes) -> bytes:
    return b"".join(half.public_key().public_bytes_raw() for half in _expand(seed))


def encrypt(public: bytes, message: bytes, info: bytes) -> bytes:
    try:
        recipient = hpke.MLKEM768X25519PublicKey(
            MLKEM768PublicKey.from_public_bytes(public[:_MLKEM_PUBLIC_BYTES]),
            X25519PublicKey.from_public_bytes(public[_MLKEM_PUBLIC_BYTES:]),
        )
        return _SUITE.encrypt(message, recipient, info)
    except ValueError:
        raise FormatError("The recipient's public key is not a valid one.") from None


def decrypt(seed: bytes, ciphertext: bytes, info: bytes) -> bytes:
    try:
        return _SUITE.decrypt(ciphertext, hpke.MLKEM768X25519PrivateKey(*_expand(seed)), info)
    except (InvalidTag, ValueError):
        raise FormatError("The envelope does not decrypt: it was altered, or belongs elsewhere.") from None
