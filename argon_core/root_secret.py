"""Keys derived from the server's root secret, which is never in the database."""

import hashlib
import os
from collections.abc import Callable
from functools import lru_cache

from django.conf import settings
from nacl.bindings import crypto_aead_xchacha20poly1305_ietf_decrypt as aead_decrypt
from nacl.bindings import crypto_aead_xchacha20poly1305_ietf_encrypt as aead_encrypt
from nacl.exceptions import CryptoError

FORMAT_VERSION = b"\x01"
HEADER_BYTES = 9
NONCE_BYTES = 24


class Undecryptable(Exception):
    """The value was altered, or belongs somewhere else."""


class OtherRootSecret(Undecryptable):
    """The value was encrypted under a different root secret."""


@lru_cache(maxsize=64)
def _derive(secret: bytes, label: str) -> bytes:
    return hashlib.blake2b(f"argon/1/server/{label}".encode(), key=secret, digest_size=32).digest()


def derive(label: str) -> bytes:
    return _derive(settings.ARGON_ROOT_SECRET, label)


def secret_id(secret: bytes | None = None) -> bytes:
    """Names a root secret, by default this server's, without revealing it."""
    return _derive(settings.ARGON_ROOT_SECRET if secret is None else secret, "id")[: HEADER_BYTES - 1]


def keyed_hash(label: str, data: bytes) -> bytes:
    return hashlib.blake2b(data, key=derive(f"hash/{label}"), digest_size=32).digest()


def encrypt(label: str, plaintext: bytes, *, context: bytes) -> bytes:
    """Encrypts a value at rest. `context` binds it to its row, so that it cannot be moved."""
    header = FORMAT_VERSION + secret_id()
    nonce = os.urandom(NONCE_BYTES)
    return header + nonce + aead_encrypt(plaintext, header + context, nonce, derive(f"encrypt/{label}"))


def decrypt(label: str, blob: bytes, *, context: bytes) -> bytes:
    return decryptor(label)(blob, context)


def decryptor(label: str) -> Callable[[bytes, bytes], bytes]:
    """Returns a function that decrypts a blob with its context. It derives the key once, for many values."""
    header, key = FORMAT_VERSION + secret_id(), derive(f"encrypt/{label}")
    body_start = HEADER_BYTES + NONCE_BYTES

    def decrypt_one(blob: bytes, context: bytes) -> bytes:
        if blob[:HEADER_BYTES] != header:
            raise OtherRootSecret(label)
        try:
            return aead_decrypt(blob[body_start:], header + context, blob[HEADER_BYTES:body_start], key)
        except (CryptoError, ValueError) as error:
            raise Undecryptable(label) from error

    return decrypt_one
