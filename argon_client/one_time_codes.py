"""One-time codes from an entry's `totp` member: an otpauth:// URI, or a bare base 32 secret."""

import base64
import re
from dataclasses import dataclass, field
from urllib.parse import parse_qsl, urlsplit

from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.twofactor.hotp import HOTP, HOTPHashTypes

from .errors import BadInput

_HASHES: dict[str, HOTPHashTypes] = {
    "SHA1": hashes.SHA1(),  # noqa: S303 - the default of RFC 6238
    "SHA256": hashes.SHA256(),
    "SHA512": hashes.SHA512(),
}


@dataclass(frozen=True)
class Generator:
    secret: bytes = field(repr=False)
    hotp: HOTP = field(repr=False)
    period: int
    counter: int | None

    def code(self, now: float) -> str:
        return self.hotp.generate(int(now) // self.period if self.counter is None else self.counter).decode()


def read_generator(text: str) -> Generator:
    try:
        return _generator(text.strip())
    except (KeyError, ValueError):
        raise BadInput("The one-time code is neither an otpauth:// URI nor a base 32 secret.") from None


def _generator(text: str) -> Generator:
    kind, options = "totp", {"secret": text}
    if text.lower().startswith("otpauth://"):
        uri = urlsplit(text)
        kind, options = uri.netloc.lower(), {name.lower(): value for name, value in parse_qsl(uri.query)}
    letters = "".join(options["secret"].split()).replace("-", "").rstrip("=")
    secret = base64.b32decode(letters + "=" * (-len(letters) % 8), casefold=True)
    period, counter = int(options.get("period", 30)), int(options.get("counter", 0))
    if kind not in ("totp", "hotp") or not secret or period < 1 or not 0 <= counter < 2**63:
        raise ValueError
    algorithm = _HASHES[options.get("algorithm", "SHA1").upper().replace("-", "")]
    hotp = HOTP(secret, int(options.get("digits", 6)), algorithm, enforce_key_length=False)
    return Generator(secret, hotp, period, counter if kind == "hotp" else None)


def with_counter(text: str, counter: int) -> str:
    advanced, found = re.subn(r"(?i)(?<=[?&]counter=)[^&#]*", str(counter), text)
    uri, mark, fragment = text.partition("#")
    return advanced if found else f"{uri.rstrip()}&counter={counter}{mark}{fragment}"


def without_rewinding(older: str, present: str) -> str:
    """An older URI, with its counter moved up so that no code is given out twice."""
    try:
        then, now = read_generator(older), read_generator(present)
    except BadInput:
        return older
    if then.secret != now.secret or then.counter is None or now.counter is None:
        return older
    return with_counter(older, now.counter) if now.counter > then.counter else older
