"""A file's content as a stream of encrypted chunks."""

from collections.abc import Iterable, Iterator
from uuid import UUID

from nacl import bindings
from nacl.exceptions import CryptoError

from .boxes import derive, pad, unpad
from .errors import FormatError
from .framing import VERSION, body_of, context

PIECE_BYTES = 1 << 20
_PADDING = 4096
_HEADER_BYTES = bindings.crypto_secretstream_xchacha20poly1305_HEADERBYTES
_MORE = bindings.crypto_secretstream_xchacha20poly1305_TAG_MESSAGE
_FINAL = bindings.crypto_secretstream_xchacha20poly1305_TAG_FINAL


def chunk_count(size: int) -> int:
    """Returns how many chunks a file of this size takes. Padding adds at least one byte."""
    return size // PIECE_BYTES + 1


def encrypt_file(secret: bytes, file: UUID, content: bytes) -> Iterator[bytes]:
    state = bindings.crypto_secretstream_xchacha20poly1305_state()
    prefix = VERSION + bindings.crypto_secretstream_xchacha20poly1305_init_push(state, derive(secret, "file"))
    padded = pad(content, _PADDING)
    for start in range(0, len(padded), PIECE_BYTES):
        end = start + PIECE_BYTES
        tag = _MORE if end < len(padded) else _FINAL
        yield prefix + bindings.crypto_secretstream_xchacha20poly1305_push(
            state, padded[start:end], context("file", file), tag
        )
        prefix = b""


def _pieces(secret: bytes, file: UUID, chunks: Iterable[bytes]) -> Iterator[tuple[bytes, int]]:
    state = bindings.crypto_secretstream_xchacha20poly1305_state()
    for index, chunk in enumerate(chunks):
        ciphertext = chunk
        if index == 0:
            body = body_of(chunk, "file")
            header, ciphertext = body[:_HEADER_BYTES], body[_HEADER_BYTES:]
            bindings.crypto_secretstream_xchacha20poly1305_init_pull(state, header, derive(secret, "file"))
        yield bindings.crypto_secretstream_xchacha20poly1305_pull(state, ciphertext, context("file", file))


def decrypt_file(secret: bytes, file: UUID, chunks: Iterable[bytes]) -> bytes:
    """Decrypts a file. It returns nothing until the last chunk has shown that the file is whole."""
    try:
        pieces = list(_pieces(secret, file, chunks))
    except CryptoError:
        raise FormatError("The file does not decrypt: it was altered, or belongs elsewhere.") from None
    if [tag for _, tag in pieces] != [_MORE] * (len(pieces) - 1) + [_FINAL]:
        raise FormatError("The file is cut short, or goes on past its end.")
    return unpad(b"".join(piece for piece, _ in pieces), _PADDING)
