"""Making a link to an entry, and opening one, which needs no account."""

import secrets
from base64 import b64decode, urlsafe_b64decode, urlsafe_b64encode
from dataclasses import asdict, dataclass, field
from uuid import UUID

from ..api import Api
from ..errors import BadInput
from ..format.boxes import KEY_BYTES
from ..format.documents import Document, read_bytes, read_uuid
from ..format.files import chunk_count, decrypt_file
from ..format.shares import LinkKeys, lock_memo
from ..format.unlocking import Stretching, stretch
from ..resources import Opened
from ..session import Session
from .copies import snapshot


@dataclass(frozen=True)
class MadeLink:
    id: UUID
    address: str = field(repr=False)


class Links:
    def __init__(self, session: Session) -> None:
        self.session = session

    def create(
        self, entry: Opened, *, minutes: int = 24 * 60, most_openings: int | None = 1, password: str = ""
    ) -> MadeLink:
        session = self.session
        details, share = snapshot(session, entry)
        stretching = Stretching() if password else None
        secret, release = secrets.token_bytes(KEY_BYTES), secrets.token_bytes(KEY_BYTES)
        keys = LinkKeys(secret, stretch(password, stretching) if stretching else b"")
        link = {
            "token": keys.token,
            "proof": keys.proof,
            "release": release,
            "payload": keys.lock(release, {"overview": entry.overview, "details": details}),
            "memo": lock_memo(session.key, share["id"], {"title": entry.title, "secret": secret}),
            "stretching": stretching and asdict(stretching),
            "minutes": minutes,
            "most_openings": most_openings,
        }
        session.api.post("/links", share | link)
        return MadeLink(
            share["id"], f"{session.api.server}/link#{urlsafe_b64encode(secret).decode().rstrip('=')}"
        )

    def revoke(self, id: UUID) -> None:
        self.session.api.delete(f"/links/{id}")


@dataclass(frozen=True)
class OpenedLink:
    api: Api
    token: bytes = field(repr=False)
    ticket: str | None = field(repr=False)
    content: Document = field(repr=False)

    def download(self) -> bytes:
        file = self.content["details"]["file"]
        request = {"token": self.token, "ticket": self.ticket}
        chunks = (
            b"".join(self.api.stream("POST", "/links/chunk", request | {"index": index}))
            for index in range(chunk_count(file["size"]))
        )
        return decrypt_file(read_bytes(file, "key", KEY_BYTES), read_uuid(file, "id"), chunks)


def secret_in(address: str) -> bytes:
    try:
        secret = urlsafe_b64decode(address.partition("#")[2] + "=")
    except ValueError:
        secret = b""
    if len(secret) != KEY_BYTES:
        raise BadInput("That link is incomplete.")
    return secret


def open_link(api: Api, address: str, password: str = "") -> OpenedLink:
    keys = LinkKeys(secret_in(address))
    if given := api.post("/links/look", {"token": keys.token})["stretching"]:
        stretching = Stretching(read_bytes(given, "salt"), given["memory_kib"], given["passes"])
        keys = LinkKeys(keys.secret, stretch(password, stretching))
    opening = api.post("/links/open", {"token": keys.token, "proof": keys.proof})
    content = keys.unlock(b64decode(opening["release"]), b64decode(opening["payload"]))
    return OpenedLink(api, keys.token, opening["ticket"], content)
