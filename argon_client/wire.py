"""Keys, envelopes and versions as the API's JSON carries them."""

from base64 import b64decode
from dataclasses import dataclass, field
from uuid import UUID

from .format.documents import Document, read_bytes, read_count, read_key_id
from .format.envelopes import Envelope, Place
from .format.keys import Key, Kind
from .format.unlocking import Stretching
from .format.versions import Version, VersionHeader
from .keyring import Keyring


@dataclass
class Bundle:
    """The new keys and envelopes that go with one change."""

    keys: list[Document] = field(default_factory=list)
    envelopes: list[Envelope] = field(default_factory=list)

    def add_key(self, key: Key, **statement: bytes) -> Key:
        """A principal's key comes with its `certificate`, or with a `request` for one."""
        record = {"id": key.id, "kind": key.kind, "subject": key.subject, "generation": key.generation}
        self.keys.append({**record, **statement})
        return key

    def as_json(self) -> Document:
        return {"keys": self.keys, "envelopes": [envelope_json(envelope) for envelope in self.envelopes]}


def envelope_json(envelope: Envelope) -> Document:
    return {**vars(envelope.place), "blob": envelope.blob}


def read_envelope(row: Document) -> Envelope:
    place = Place(row["key"], row["holder"], Kind(row["kind"]), UUID(row["subject"]), row["generation"])
    return Envelope(place, b64decode(row["blob"]))


def absorb(keyring: Keyring, material: Document) -> None:
    """Takes whatever certificates, profiles and envelopes a reply has. Nothing is believed unchecked."""
    keyring.trust.add(map(b64decode, material.get("certificates", ())))
    keyring.trust.add_profiles(map(b64decode, material.get("profiles", ())))
    keyring.add(map(read_envelope, material.get("envelopes", ())))


def version_json(version: Version) -> Document:
    header = version.header
    return {
        "number": header.number,
        "secret_version": header.secret_version,
        "key": header.key,
        "author": header.author,
        "overview": version.overview,
        "details": version.details,
        "signature": version.signature,
    }


def read_version_at(row: Document, *, entry: UUID, type: int, number: int) -> Version:
    """The place is the caller's: what was asked for, not what the reply says."""
    keys = read_key_id(row, "key"), read_key_id(row, "author")
    header = VersionHeader(entry, type, number, read_count(row, "secret_version"), *keys)
    return Version(header, *(read_bytes(row, name) for name in ("overview", "details", "signature")))


def read_stretching(row: Document) -> Stretching:
    return Stretching(read_bytes(row, "salt"), read_count(row, "memory_kib"), read_count(row, "passes"))
