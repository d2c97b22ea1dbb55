"""`unwrap` and `decrypt_part` for the usual row of a long list, with what the rows share worked out once."""

from .boxes import KEY_BYTES, mac, unbox, unpad
from .contents import check_part
from .documents import Document, decode_document
from .errors import FormatError
from .framing import LABEL_PREFIX, context, frame
from .keys import CONTAINERS, KEY_ID_BYTES, Key, Kind
from .versions import PADDING

_WRAPPED, _PAYLOAD, _OVERVIEW = context("wrapped"), context("payload"), frame("overview")
_ID_LABEL, _PAYLOAD_LABEL = (f"{LABEL_PREFIX}{label}".encode() for label in ("id", "payload"))


def _framed(field: str | int) -> bytes:
    data = str(field).encode()
    return len(data).to_bytes(4) + data


class OverviewReader:
    """Decrypts the overviews of entries whose key is wrapped directly under `holder`."""

    def __init__(self, holder: Key) -> None:
        if holder.kind not in CONTAINERS:
            raise FormatError("An entry's key lies only under a vault or a folder.")
        self._wrapping_key = holder.derive("wrap")
        self._holder_and_kind = frame(holder.id, Kind.ENTRY)

    def read(
        self, envelope: bytes, blob: bytes, *, key: str, generation: int, entry: str, type: int, number: int
    ) -> Document:
        subject = _framed(entry)
        place = _WRAPPED + _framed(key) + self._holder_and_kind + subject + _framed(generation)
        secret = unbox(self._wrapping_key, envelope, place, "envelope")
        if len(secret) != KEY_BYTES or mac(secret, _ID_LABEL)[:KEY_ID_BYTES].hex() != key:
            raise FormatError("The envelope holds another key than it claims.")
        place = _PAYLOAD + subject + _framed(type) + _framed(number) + _OVERVIEW
        padded = unbox(mac(secret, _PAYLOAD_LABEL), blob, place, "overview")
        members = decode_document(unpad(padded, PADDING["overview"]), "overview")
        check_part("overview", members)
        return members
