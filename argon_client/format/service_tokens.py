"""A service account's token: a secret that the server never sees, and the address of that server."""

import hashlib
import secrets
from base64 import b64decode, urlsafe_b64encode
from dataclasses import dataclass, field
from typing import Self

from .boxes import KEY_BYTES
from .errors import FormatError
from .framing import VERSION, body_of
from .unlocking import sign_in_token

TOKEN_PREFIX = "argon_service_"  # noqa: S105 - lets secret scanners recognise a token
BEARER_PREFIX = "argon_bearer_"
_CHECKSUM_BYTES = 4


def bearer_of(token: bytes) -> str:
    return BEARER_PREFIX + token.hex()


def _checksum(data: bytes) -> bytes:
    return hashlib.sha256(data).digest()[:_CHECKSUM_BYTES]


@dataclass(frozen=True)
class ServiceToken:
    server: str
    secret: bytes = field(default_factory=lambda: secrets.token_bytes(KEY_BYTES), repr=False)

    @property
    def bearer(self) -> str:
        return bearer_of(sign_in_token(self.secret))

    def write(self) -> str:
        data = VERSION + self.secret + self.server.encode()
        return TOKEN_PREFIX + urlsafe_b64encode(data + _checksum(data)).decode().rstrip("=")

    @classmethod
    def read(cls, text: str) -> Self:
        text = "".join(text.split())
        if not text.startswith(TOKEN_PREFIX):
            raise FormatError(f"A service account's token starts with {TOKEN_PREFIX}.")
        damaged = FormatError("The token is cut short or altered. Copy all of it again.")
        try:
            decoded = b64decode(text.removeprefix(TOKEN_PREFIX) + "==", altchars=b"-_")
        except ValueError:
            raise damaged from None
        data, checksum = decoded[:-_CHECKSUM_BYTES], decoded[-_CHECKSUM_BYTES:]
        if checksum != _checksum(data) or len(data) <= len(VERSION) + KEY_BYTES:
            raise damaged
        body = body_of(data, "token")
        return cls(body[KEY_BYTES:].decode(errors="replace"), body[:KEY_BYTES])
