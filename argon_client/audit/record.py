"""What is hashed and signed: records, checkpoints and the signing key's certificate."""

import base64
import hashlib
import time
from collections.abc import Mapping
from typing import Any

import orjson
from nacl.bindings import crypto_sign, crypto_sign_open, crypto_sign_seed_keypair
from nacl.exceptions import CryptoError

Record = dict[str, Any]

FORMAT_VERSION = 1
FIRST_PREV_HASH = "0" * 64
KEY_BYTES = 32
SIGNATURE_BYTES = 64

RECORD = b"argon/1/audit/record\0"
CHECKPOINT = b"argon/1/audit/checkpoint\0"
MANIFEST = b"argon/1/audit/manifest\0"
CERTIFICATE = b"argon/1/audit/certificate\0"

PRUNED_ACTION = "log_pruned"

# `created_at` repeats `timestamp`, and `certificate` is tied to the record by `key_id`.
UNSIGNED_FIELDS = ("signature", "certificate", "created_at")


def canonical(document: Mapping[str, Any]) -> bytes:
    """Returns the bytes to hash and sign: the document without UNSIGNED_FIELDS, as canonical JSON.

    That is RFC 8785, given what documents are limited to: no fractions, safe integers and keys within the
    BMP.
    """
    signed = dict(document)
    for name in UNSIGNED_FIELDS:
        signed.pop(name, None)
    return orjson.dumps(signed, option=orjson.OPT_SORT_KEYS)


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def iso_time(nanoseconds: int) -> str:
    seconds, rest = divmod(nanoseconds, 10**9)
    return f"{time.strftime('%Y-%m-%dT%H:%M:%S', time.gmtime(seconds))}.{rest // 1000:06}Z"


def key_id_of(public_key: bytes) -> str:
    return digest(public_key)[:16]


def is_signed(public_key: bytes, message: bytes, signature: bytes) -> bool:
    if len(public_key) != KEY_BYTES or len(signature) != SIGNATURE_BYTES:
        return False
    try:
        crypto_sign_open(signature + message, public_key)
    except CryptoError:
        return False
    return True


class Signer:
    """A signing key, certified by an authority whose public key is all that a verifier needs."""

    def __init__(self, *, authority_seed: bytes, signing_seed: bytes) -> None:
        self.authority_key, authority_secret = crypto_sign_seed_keypair(authority_seed)
        public_key, self._secret = crypto_sign_seed_keypair(signing_seed)
        endorsement = crypto_sign(CERTIFICATE + public_key, authority_secret)[:SIGNATURE_BYTES]
        self.key_id = key_id_of(public_key)
        self.certificate = base64.b64encode(public_key + endorsement).decode()

    def sign(self, purpose: bytes, content: bytes) -> str:
        return base64.b64encode(crypto_sign(purpose + content, self._secret)[:SIGNATURE_BYTES]).decode()

    def seal(self, purpose: bytes, fields: Mapping[str, Any]) -> Record:
        """Makes a document that verifies on its own."""
        document = {**fields, "version": FORMAT_VERSION, "key_id": self.key_id}
        signature = self.sign(purpose, canonical(document))
        return {**document, "signature": signature, "certificate": self.certificate}
