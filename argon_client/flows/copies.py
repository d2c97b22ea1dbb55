"""Sending a teammate a copy of an entry, and accepting one."""

from base64 import b64decode
from uuid import UUID, uuid4

from .. import wire
from ..format.documents import Document, read_count, read_uuid
from ..format.shares import CopyPlace, copy_sender, lock_memo, read_copy, write_copy
from ..resources import Container, Draft, Opened, Target
from ..session import Session
from .entries import Entries
from .rekeying import rekeying_first


def snapshot(session: Session, entry: Opened) -> tuple[Document, Document]:
    """The details to share, and the members that every share has. A file is encrypted and uploaded anew."""
    entries, id, details = Entries(session), uuid4(), entry.details
    if file := details.get("file"):
        uploaded = entries.upload(file["name"], entries.download(entry), file["media_type"])
        details = details | {"file": uploaded["file"]}
    source = {"entry": entry.id, "secret_version": entry.secret_version}
    return details, {"id": id, "source": source, "file": details.get("file", {}).get("id")}


class Copies:
    def __init__(self, session: Session) -> None:
        self.session = session

    def send(self, entry: Opened, to: Target, message: str = "") -> UUID:
        session = self.session
        details, share = snapshot(session, entry)
        id: UUID = share["id"]
        recipient = session.recipient(to)
        overview = {"type": entry.type, "overview": entry.overview, "message": message}
        sealed = write_copy(id, overview, details, session.key, recipient)
        memo = lock_memo(session.key, id, {"title": entry.title})
        addressed = {"recipient": to.id, "recipient_key": recipient.key, "memo": memo}
        session.api.post("/copies", share | sealed | addressed)
        return id

    def waiting(self) -> dict[UUID, Document]:
        return {read_uuid(row, "id"): row for row in self.session.api.get("/copies")}

    def open(self, id: UUID) -> tuple[Document, Document]:
        """The outer part, with `type`, `overview` and `message`, and the details."""
        session, row = self.session, self.waiting().get(id)
        details = b64decode(session.api.post(f"/copies/{id}/open")["details"])
        row = row or self.waiting()[id]
        session.fetch_certificates([read_uuid(row, "sender")])
        seal = b64decode(row["seal"])
        place = CopyPlace(id, copy_sender(seal), session.key.id)
        signer = session.trust.signing_key_of_author(place.sender)
        return read_copy(place, seal, b64decode(row["overview"]), details, session.key, signer)

    def accept(self, id: UUID, into: Container, opened: tuple[Document, Document] | None = None) -> UUID:
        """Returns the id of the entry. `opened` is what `open` gave, if it was called already."""
        outer, details = opened or self.open(id)
        draft = Draft(into, outer["overview"] | details, read_count(outer, "type"))
        answer: Document = {}

        def write(allow_stale: bool) -> None:
            def build(bundle: wire.Bundle) -> Document:
                (entry,) = Entries(self.session).encrypt_drafts([draft], bundle)
                return {"vault": into.vault, "entry": entry, "allow_stale": allow_stale}

            answer.update(self.session.change("POST", f"/copies/{id}/accept", build))

        rekeying_first(self.session, write)
        return read_uuid(answer, "entry")

    def decline(self, id: UUID) -> None:
        self.session.api.post(f"/copies/{id}/decline")

    def revoke(self, id: UUID) -> None:
        self.session.api.delete(f"/copies/{id}")
