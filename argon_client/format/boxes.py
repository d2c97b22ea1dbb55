"""Symmetric building blocks: MACs, derivation, authenticated encryption and padding."""

import hashlib
import secrets

from nacl import bindings
from nacl.exceptions import CryptoError

from .errors import FormatError
from .framing import LABEL_PREFIX, VERSION, body_of

KEY_BYTES = 32
NONCE_BYTES = 24
TAG_BYTES = 16
BOX_OVERHEAD = len(VERSION) + NONCE_BYTES + TAG_BYTES


def mac(key: bytes, message: bytes) -> bytes:
    return hashlib.blake2b(message, key=key, digest_size=32).digest()


def derive(key: bytes, label: str) -> bytes:
    return mac(key, (LABEL_PREFIX + label).encode())


def box(key: bytes, message: bytes, context: bytes) -> bytes:
    nonce = secrets.token_bytes(NONCE_BYTES)
    return VERSION + nonce + bindings.crypto_aead_xchacha20poly1305_ietf_encrypt(message, context, nonce, key)


def unbox(key: bytes, blob: bytes, context: bytes, what: str) -> bytes:
    body = body_of(blob, what)
    if len(blob) < BOX_OVERHEAD:
        raise FormatError(f"The {what} is cut short.")
    nonce, ciphertext = body[:NONCE_BYTES], body[NONCE_BYTES:]
    try:
        return bindings.crypto_aead_xchacha20poly1305_ietf_decrypt(ciphertext, context, nonce, key)
    except CryptoError:
        raise FormatError(f"The {what} does not decrypt: it was altered, or belongs elsewhere.") from None


def pad(message: bytes, block: int) -> bytes:
    return message + b"\x80" + bytes(-(len(message) + 1) % block)


def unpad(padded: bytes, block: int) -> bytes:
    marked = padded.rstrip(b"\x00")
    if len(padded) % block or len(padded) - len(marked) >= block or not marked.endswith(b"\x80"):
        raise FormatError("The padding is malformed.")
    return marked[:-1]
