"""What one device has seen of a team's keys and entries, which exposes a server that goes back to older ones.

It holds ids, numbers and hashes, and no secret. The `argon` command keeps it between runs.
"""

import hashlib
from dataclasses import dataclass, field
from typing import NamedTuple
from uuid import UUID

from .format.documents import Document
from .format.errors import FormatError
from .format.keys import Kind

MOST_ENTRIES = 5_000

RESTORE_ADVICE = (
    "If the server was restored from a backup, run `argon accept-restore`. Otherwise tell an Admin."
)


class RolledBack(FormatError):
    """A key does not follow from the one that this device has seen. A restored backup looks the same."""

    def __init__(self, what: str) -> None:
        super().__init__(
            f"The server offers an outdated key for {what}, or another than this device has seen. "
            + RESTORE_ADVICE
        )


class Seen(NamedTuple):
    # A key's generation or, for an entry, the number of its newest version. Otherwise 0.
    number: int
    id: str


def label(kind: Kind, subject: UUID) -> str:
    return f"{kind}:{subject}"


def _hashed(address: str) -> str:
    """Hashes an address, so that the memory, which outlives signing out, does not list the team's."""
    return hashlib.sha256(address.encode(errors="replace")).hexdigest()


def _uuid(seen: Seen | None) -> UUID | None:
    return UUID(seen.id) if seen else None


@dataclass
class Memory:
    # The newest certificate of each principal.
    certified: dict[str, Seen] = field(default_factory=dict)
    # The newest key that was opened of each vault, folder, group and role.
    held: dict[str, Seen] = field(default_factory=dict)
    # The entries that were last viewed or changed, the latest last.
    entries: dict[str, Seen] = field(default_factory=dict)
    # The vault of each entry that was seen in a personal vault, or that this device took out of one.
    homes: dict[str, Seen] = field(default_factory=dict)
    # Whose each address was when something was sealed for it, and which subject is the admins.
    owners: dict[str, Seen] = field(default_factory=dict)

    def recall(self, kind: Kind, subject: UUID) -> Seen | None:
        return (self.entries if kind is Kind.ENTRY else self.held).get(label(kind, subject))

    def note_key(self, kind: Kind, subject: UUID, generation: int, key: str) -> None:
        """Remembers a key.

        It must be one that this device made, or known to follow from the remembered one.
        """
        if kind is Kind.ENTRY:
            self.note_version(subject, 0, key)
        else:
            self.held[label(kind, subject)] = Seen(generation, key)

    def note_version(self, entry: UUID, number: int, key: str) -> None:
        name = label(Kind.ENTRY, entry)
        before = self.entries.pop(name, Seen(0, key))
        self.entries[name] = Seen(max(number, before.number), key)
        self._forget_oldest_entries()

    def home_of(self, entry: UUID) -> UUID | None:
        return _uuid(self.homes.get(str(entry)))

    def note_home(self, entry: UUID, vault: UUID) -> None:
        self.homes.pop(str(entry), None)
        self.homes[str(entry)] = Seen(0, str(vault))
        self._forget_oldest_entries()

    def owner_of(self, address: str) -> UUID | None:
        return _uuid(self.owners.get(_hashed(address)))

    def note_address(self, address: str, owner: UUID) -> None:
        self.owners[_hashed(address)] = Seen(0, str(owner))

    def is_the_admins(self, subject: UUID) -> bool:
        """Whether this subject is the team's admins. The first one seen is remembered as that.

        The root names no subject, so a former Admin could certify another.
        """
        return _uuid(self.owners.setdefault("admins", Seen(0, str(subject)))) == subject

    def _forget_oldest_entries(self) -> None:
        for shelf in (self.entries, self.homes):
            while len(shelf) > MOST_ENTRIES:
                del shelf[next(iter(shelf))]

    def as_json(self) -> Document:
        return {
            name: {each: list(seen) for each, seen in shelf.items()} for name, shelf in vars(self).items()
        }

    def merge(self, stored: Document) -> None:
        """Takes what `as_json` gave earlier, or in another process. The higher number wins."""
        for name, shelf in vars(self).items():
            merged = {each: Seen(number, id) for each, (number, id) in stored.get(name, {}).items()}
            # What this process has goes last, as the latest, so that the stored ones make room first.
            for each, seen in shelf.items():
                other = merged.pop(each, seen)
                merged[each] = other if other.number > seen.number else seen
            shelf.clear()
            shelf.update(merged)
        self._forget_oldest_entries()

    def clear(self) -> None:
        for shelf in vars(self).values():
            shelf.clear()
