"""A session with everything that it can do, by subject: `client.entries.open(id)`."""

from datetime import datetime

from .api import Api
from .flows.copies import Copies
from .flows.emergency import Emergency
from .flows.entries import Entries
from .flows.grants import Grants
from .flows.groups import Groups
from .flows.invites import Invites
from .flows.links import Links
from .flows.members import Members
from .flows.rekeying import Outcome, rekey
from .flows.services import Services
from .flows.vaults import Vaults
from .format.documents import Document
from .format.keys import Key
from .session import Session


class Client(Session):
    def __init__(self, api: Api, key: Key, me: Document) -> None:
        super().__init__(api, key, me)
        self.vaults = Vaults(self)
        self.entries = Entries(self)
        self.grants = Grants(self)
        self.groups = Groups(self)
        self.members = Members(self)
        self.invites = Invites(self)
        self.emergency = Emergency(self)
        self.services = Services(self)
        self.copies = Copies(self)
        self.links = Links(self)

    def rekey(self) -> Outcome:
        return rekey(self)

    def last_restore(self) -> datetime | None:
        """When the audit log says that the server was last restored from a backup."""
        restored_at = self.api.get("/restore")["restored_at"]
        return datetime.fromisoformat(restored_at) if restored_at else None

    def accept_restore(self) -> None:
        """Takes what the server has now as the newest keys and entries. The pinned root stays."""
        self.api.post("/restore/accept")
        self.generations.clear()
        self.memory.clear()
        self.pin_root(self.trust.pin)
        self.keyring.note_keys()
        self.warnings.clear()
