from datetime import datetime
from uuid import UUID

from .. import wire
from ..format.documents import Document
from ..resources import Container, Entry, Rights, Target
from ..session import Session
from .rekeying import change_after_rekeying, rekey


class Grants:
    def __init__(self, session: Session) -> None:
        self.session = session

    def give(
        self,
        resource: Container | Entry,
        target: Target,
        rights: int = Rights.VIEW,
        *,
        expires_at: datetime | None = None,
    ) -> UUID:
        def build(bundle: wire.Bundle) -> Document:
            bundle.envelopes += self.session.seal_for(target, [self.session.key_to_share(resource)])
            return {"resource": resource.id, "target": target.id, **wire.terms(rights, expires_at)}

        return UUID(change_after_rekeying(self.session, "POST", "/grants", build)["id"])

    def change(self, grant: UUID, rights: int, *, expires_at: datetime | None = None) -> None:
        self.session.api.put(f"/grants/{grant}", wire.terms(rights, expires_at))

    def revoke(self, grant: UUID, *, then_rekey: bool = True) -> None:
        self.session.api.delete(f"/grants/{grant}")
        if then_rekey:
            rekey(self.session)
