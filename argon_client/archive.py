"""Reads Argon's password-protected archive, with no server. See docs/archive-format.md."""

import hashlib
import hmac
import json
import os
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO
from uuid import UUID

from .errors import BadInput
from .format.boxes import derive
from .format.errors import FormatError
from .format.files import PIECE_BYTES, decrypt_file
from .format.framing import body_of
from .format.unlocking import Stretching, stretch

MAGIC = b"ARGONARC"
_HEADER = struct.Struct(">8sx16sIIQ16s")
_STREAM_START_BYTES = 25
_CHUNK_BYTES = PIECE_BYTES + 17
_LENGTH_BYTES = 4
_MOST_NAME_BYTES = 200


@dataclass(frozen=True)
class Archive:
    document: dict[str, Any] = field(repr=False)
    file_area: memoryview = field(repr=False)

    def files(self) -> list[dict[str, Any]]:
        """The `file` member of every version that has one."""
        entries = (entry for vault in self.document["vaults"] for entry in vault["entries"])
        return [version["file"] for entry in entries for version in entry["versions"] if "file" in version]

    def content(self, file: dict[str, Any]) -> memoryview:
        start, end = file["offset"], file["offset"] + file["size"]
        if not 0 <= start <= end <= len(self.file_area):
            raise FormatError("The archive names a file that is not in it.")
        return self.file_area[start:end]

    def extract(self, directory: Path) -> None:
        """Writes entries.json, in which each file has gained its `path`, and the files themselves."""
        copy = Archive(json.loads(json.dumps(self.document)), self.file_area)
        paths: dict[tuple[int, int, str], str] = {}
        try:
            directory.mkdir(mode=0o700, parents=True, exist_ok=True)
            if any(directory.iterdir()):
                raise BadInput(f"{directory} is not empty. Name a new folder.")
            for file in copy.files():
                key = (file["offset"], file["size"], file["name"])
                if key not in paths:
                    paths[key] = f"files/{len(paths) + 1}-{_harmless(file['name'])}"
                    _write_private(directory / paths[key], self.content(file))
                file["path"] = paths[key]
            text = json.dumps(copy.document, indent=2, ensure_ascii=False) + "\n"
            _write_private(directory / "entries.json", text.encode(errors="backslashreplace"))
        except OSError as error:
            raise BadInput(f"Cannot write to {directory}: {error.strerror}.") from None


def _harmless(name: str) -> str:
    """Makes a file name safe to write. Any writer of the vault chose it, so it must not lead anywhere."""
    return re.sub(r"[^\w. -]", "_", name).encode()[-_MOST_NAME_BYTES:].decode(errors="ignore")


def _write_private(path: Path, content: bytes | memoryview) -> None:
    path.parent.mkdir(mode=0o700, exist_ok=True)
    with open(path, "xb", opener=partial(os.open, mode=0o600)) as file:
        file.write(content)


def _chunks(file: BinaryIO) -> Iterator[bytes]:
    yield file.read(_STREAM_START_BYTES + _CHUNK_BYTES)
    yield from iter(partial(file.read, _CHUNK_BYTES), b"")


def _decrypt(file: BinaryIO, password: str) -> bytes:
    header = file.read(_HEADER.size)
    if not header.startswith(MAGIC) or len(header) < _HEADER.size:
        raise FormatError("This is not an Argon archive.")
    body_of(header[len(MAGIC) :], "archive")
    _, salt, memory_kib, passes, size, check = _HEADER.unpack(header)
    try:
        stretching = Stretching(salt, memory_kib, passes)
    except FormatError:
        raise FormatError("The archive asks for password hashing that is too weak or too costly.") from None
    key = stretch(password, stretching)
    if not hmac.compare_digest(derive(key, "id")[: len(check)], check):
        raise FormatError("The password is wrong.")
    content = decrypt_file(key, UUID(bytes=hashlib.sha256(header).digest()[:16]), _chunks(file))
    if len(content) != size:
        raise FormatError("The archive does not have the size that its header gives.")
    return content


def read_archive(path: Path, password: str) -> Archive:
    try:
        with path.open("rb") as file:
            content = _decrypt(file, password)
        end = _LENGTH_BYTES + int.from_bytes(content[:_LENGTH_BYTES], "big")
        archive = Archive(json.loads(content[_LENGTH_BYTES:end]), memoryview(content)[end:])
        for member in archive.files():
            archive.content(member)
    except OSError as error:
        raise BadInput(f"Cannot read {path}: {error.strerror}.") from None
    except FormatError as error:
        raise BadInput(str(error)) from None
    except (KeyError, TypeError, ValueError):
        raise BadInput("The archive decrypts, but its contents are malformed.") from None
    return archive
