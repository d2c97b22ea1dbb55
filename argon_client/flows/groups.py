from uuid import uuid4

from .. import wire
from ..format.certificates import ROLE_KEY_NAMES
from ..format.documents import Document
from ..format.envelopes import seal
from ..format.keys import Key, Kind
from ..resources import Target
from ..session import Session
from .rekeying import rekey


def group_key(session: Session, group: Target) -> Key:
    """Returns a group's key, after checking that its certificate has the name that the user was shown."""
    key = session.keyring.newest(Kind.GROUP, group.id)
    session.trust.chosen(Kind.GROUP, group.id, group.name)
    return key


class Groups:
    def __init__(self, session: Session) -> None:
        self.session = session

    def admins(self) -> Target:
        """The group `system-admins`, whose key is the admins key."""
        return Target(Kind.ADMINS, self.session.admins(), ROLE_KEY_NAMES[Kind.ADMINS])

    def create(self, name: str) -> Target:
        session, group = self.session, Target(Kind.GROUP, uuid4(), name.strip())

        def build(bundle: wire.Bundle) -> Document:
            key = Key.generate(Kind.GROUP, group.id)
            bundle.add_key(key, certificate=session.certify(session.describe(key, group.name)))
            bundle.envelopes.append(
                seal(key, session.keyring.recipient(Kind.MANAGERS, session.team), session.key)
            )
            return {"id": group.id, "name": group.name}

        session.change("POST", "/groups", build)
        return group

    def rename(self, group: Target, name: str) -> Target:
        session, name = self.session, name.strip()

        def attempt() -> None:
            certificate = session.certify(session.describe(group_key(session, group), name))
            session.api.put(f"/groups/{group.id}", {"name": name, "certificate": certificate})

        session.with_keys(attempt)
        session.forget_keys()
        return Target(Kind.GROUP, group.id, name)

    def add(self, group: Target, member: Target) -> None:
        def build(bundle: wire.Bundle) -> Document:
            bundle.envelopes += self.session.seal_for(member, [group_key(self.session, group)])
            return {}

        self.session.change("PUT", f"/groups/{group.id}/members/{member.id}", build)

    def remove(self, group: Target, member: Target, *, then_rekey: bool = True) -> None:
        self.session.api.delete(f"/groups/{group.id}/members/{member.id}")
        if then_rekey:
            rekey(self.session)

    def delete(self, group: Target, *, then_rekey: bool = True) -> None:
        self.session.api.delete(f"/groups/{group.id}")
        if then_rekey:
            rekey(self.session)
