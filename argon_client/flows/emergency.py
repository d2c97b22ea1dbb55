"""Naming and revoking emergency contacts."""

from collections.abc import Sequence
from uuid import UUID

from .. import wire
from ..format.documents import Document
from ..format.envelopes import seal_for_emergency
from ..format.keys import Kind
from ..resources import Container, Target
from ..session import Session
from .rekeying import rekey


class Emergency:
    def __init__(self, session: Session) -> None:
        self.session = session

    def name_contact(
        self,
        contact: Target,
        vaults: Sequence[Container],
        *,
        wait_days: int,
        inactivity_days: int | None = None,
    ) -> UUID:
        """Names an emergency contact for these personal vaults. Naming someone again replaces their terms."""
        session, ids = self.session, [vault.id for vault in vaults]

        def build(bundle: wire.Bundle) -> Document:
            holder = session.recipient(contact)
            keys = (session.keyring.newest(Kind.PERSONAL, id) for id in ids)
            bundle.envelopes += [seal_for_emergency(key, holder, session.key) for key in keys]
            periods = {"wait_days": wait_days, "inactivity_days": inactivity_days}
            return {"contact": contact.id, "vaults": ids, **periods}

        answer = session.change("POST", "/emergency-access", build)
        rekey(session)
        return UUID(answer["id"])

    def revoke(self, id: UUID, *, then_rekey: bool = True) -> None:
        self.session.api.delete(f"/emergency-access/{id}")
        if then_rekey:
            rekey(self.session)
