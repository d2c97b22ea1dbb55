"""Secrets that people write down and type: Crockford's base 32, with a checksum."""

import hashlib
import textwrap
import unicodedata

from .errors import FormatError

ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"
_LOOKALIKES = str.maketrans("OIL", "011")
_CHECKSUM_BYTES = {16: 1, 32: 3}


def _layout(length: int) -> tuple[int, int]:
    """How many characters a secret takes, and how many zero bits fill the last of them."""
    bits = 8 * (length + _CHECKSUM_BYTES[length])
    return -(-bits // 5), -bits % 5


def _characters(secret: bytes) -> str:
    count, spare = _layout(len(secret))
    checksum = hashlib.sha256(secret).digest()[: _CHECKSUM_BYTES[len(secret)]]
    number = int.from_bytes(secret + checksum, "big") << spare
    return "".join(ALPHABET[number >> 5 * position & 31] for position in reversed(range(count)))


def in_fours(characters: str, separator: str = "-") -> str:
    return separator.join(textwrap.wrap(characters, 4))


def as_meant(typed: str) -> str:
    """Normalises a typed code: forgives spaces, dashes, lower case and letters that look like digits."""
    kept = (each for each in typed if not each.isspace() and unicodedata.category(each) != "Pd")
    return "".join(kept).upper().translate(_LOOKALIKES)


def write_secret(secret: bytes) -> str:
    return in_fours(_characters(secret))


def read_secret(text: str, length: int) -> bytes:
    characters = as_meant(text)
    count, _ = _layout(length)
    if len(characters) != count or not set(characters) <= set(ALPHABET):
        raise FormatError(f"This should be {count} letters and digits.")
    number = sum(ALPHABET.index(each) << 5 * position for position, each in enumerate(reversed(characters)))
    secret = (number >> 5 * count - 8 * length).to_bytes(length, "big")
    if _characters(secret) != characters:
        raise FormatError("There is a typing mistake in this. Check it character by character.")
    return secret
