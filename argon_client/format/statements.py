"""Signed JSON. The signature covers the bytes as they are, so nothing needs a canonical form."""

from collections.abc import Mapping

from .documents import Document, decode_document, encode_document
from .errors import FormatError
from .framing import VERSION, body_of, context
from .keys import KEY_ID_BYTES, SIGNATURE_BYTES, Key, verify_signature

_JSON_START = KEY_ID_BYTES + SIGNATURE_BYTES


def _split(blob: bytes) -> tuple[str, bytes, bytes]:
    body = body_of(blob, "statement")
    if len(body) <= _JSON_START:
        raise FormatError("The statement is cut short.")
    return body[:KEY_ID_BYTES].hex(), body[KEY_ID_BYTES:_JSON_START], body[_JSON_START:]


def sign_statement(purpose: str, members: Mapping[str, object], signer: Key) -> bytes:
    data = encode_document(members)
    return VERSION + bytes.fromhex(signer.id) + signer.sign(context(purpose, signer.id, data)) + data


def signer_of(blob: bytes) -> str:
    """The id of the key that the statement claims to be signed by."""
    return _split(blob)[0]


def unverified_members(blob: bytes) -> Document:
    return decode_document(_split(blob)[2], "statement")


def verify_statement(purpose: str, blob: bytes, signing_public: bytes) -> Document:
    signer, signature, data = _split(blob)
    verify_signature(signing_public, context(purpose, signer, data), signature, purpose)
    return decode_document(data, purpose)
