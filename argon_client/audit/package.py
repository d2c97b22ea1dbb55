"""Verifies a compliance package against its signed list of hashes."""

import hashlib
import json
import zipfile
import zlib
from collections import Counter
from pathlib import Path

from argon_client.audit.export_file import Unreadable
from argon_client.audit.record import MANIFEST, Record
from argon_client.audit.verify import Authority

MANIFEST_NAME = "manifest.json"
LARGEST_MANIFEST = 1 << 20


def verify_package(path: Path, authority: Authority) -> Record:
    """Checks that the zip holds exactly the files of its signed manifest, unchanged. Returns the manifest."""
    try:
        with zipfile.ZipFile(path) as archive:
            manifest = _manifest(archive, authority)
            names, listed = Counter(archive.namelist()), Counter([MANIFEST_NAME, *manifest["sha256"]])
            for name in listed - names:
                raise Unreadable(f"{name} is missing from the package.")
            for name in names - listed:
                raise Unreadable(f"{name!r} was added to the package.")
            for name, expected in manifest["sha256"].items():
                with archive.open(name) as member:
                    if hashlib.file_digest(member, "sha256").hexdigest() != expected:  # type: ignore[call-overload]
                        raise Unreadable(f"{name} was changed.")
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise Unreadable("The zip file is damaged.") from error
    return manifest


def _manifest(archive: zipfile.ZipFile, authority: Authority) -> Record:
    try:
        with archive.open(MANIFEST_NAME) as member:
            manifest: Record = json.loads(member.read(LARGEST_MANIFEST))
    except (KeyError, ValueError):
        manifest = {}
    if not authority.signed(MANIFEST, manifest):
        raise Unreadable(f"The zip file holds no {MANIFEST_NAME} that is signed under this key.")
    return manifest
