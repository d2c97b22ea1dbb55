"""Replacing stale keys. The server proposes the steps; only what existing envelopes vouch for is done."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from typing import TypeVar
from uuid import UUID

from .. import wire
from ..errors import ApiError
from ..format.certificates import Certificate, issue_certificate
from ..format.documents import Document, read_uuid
from ..format.envelopes import Envelope, seal, seal_for_emergency, wrap
from ..format.errors import FormatError
from ..format.keys import ALWAYS_HELD_BY, CONTAINERS, PRINCIPALS, SHARED, Key, Kind
from ..session import NeedsRekeying, Session

T = TypeVar("T")

_MOST_REFUSALS = 3
_DROPPED = "The server named someone with whom a key was never shared. They were left out: tell an Admin."


@dataclass
class Outcome:
    done: int = 0
    # Why each step that was left out could not be trusted.
    refused: list[str] = field(default_factory=list)
    # How many holders the server named that nothing vouched for.
    dropped: int = 0


class _Rekeying:
    def __init__(self, session: Session) -> None:
        self.session = session
        self.keyring = session.keyring
        self.bundle = wire.Bundle()
        self.successors: dict[tuple[Kind, UUID], Key] = {}
        self.described: dict[tuple[Kind, UUID], Certificate] = {}
        self.dropped: list[Document] = []

    def take(self, step: Document) -> None:
        """Adds all of the step to the bundle, or raises and adds nothing."""
        subject = wire.read_subject(step)
        outgoing = self.keyring.newest(*subject)
        if outgoing.id != step["key"] or subject in self.successors:
            raise FormatError("The server asks to replace a key that is not the newest.")
        successor = outgoing.successor()
        holders = [wire.read_subject(each) for each in step["holders"]]
        false = [holder for holder in holders if self._is_false(outgoing, *holder, holders)]
        kept = [holder for holder in holders if holder not in false]
        envelopes = [self._pass_on(outgoing, successor, step, *holder) for holder in kept]
        if outgoing.kind in PRINCIPALS:
            self._add_principal(outgoing, successor, step["name"])
        else:
            self.bundle.add_key(successor)
        self.bundle.envelopes += [wrap(outgoing, successor), *envelopes]
        self.successors[subject] = successor
        self.dropped += [{"subject": outgoing.subject, "holder": id} for _, id in false]

    def _is_false(self, outgoing: Key, kind: Kind, subject: UUID, holders: list[tuple[Kind, UUID]]) -> bool:
        trust = self.session.trust
        if kind in CONTAINERS:
            return False
        if ALWAYS_HELD_BY.get(outgoing.kind) is kind:
            return subject != (trust.admins() if kind is Kind.ADMINS else self.session.team)
        if (outgoing.kind, subject) == (Kind.PERSONAL, self.session.id):
            return False
        if self._lies_in_personal_vault(holders):
            return True
        return not (
            trust.is_certified(kind, subject)
            and self.keyring.is_held_by(outgoing, trust.recipient(kind, subject))
        )

    def _lies_in_personal_vault(self, holders: list[tuple[Kind, UUID]]) -> bool:
        """Whether any of these holders is a personal vault, or a folder in one.

        Such a key is sealed for nobody: a contact who was let in knows it, and could have sealed it for
        anyone.
        """
        parents = (self.keyring.newest(kind, subject) for kind, subject in holders if kind in CONTAINERS)
        return any(map(self.keyring.is_personal, parents))

    def _add_principal(self, outgoing: Key, successor: Key, name: str) -> None:
        trust = self.session.trust
        if (
            outgoing.kind not in SHARED
            or trust.chosen(outgoing.kind, outgoing.subject, name).key != outgoing.id
        ):
            raise FormatError("The server asks to replace a key that cannot be replaced.")
        if outgoing.kind is Kind.ADMINS:
            issuer = outgoing
        elif outgoing.kind is Kind.MANAGERS:
            issuer = self._newest(Kind.ADMINS, trust.admins())
        else:
            issuer = self._newest(Kind.MANAGERS, self.session.team)
        described = self.session.describe(successor, name)
        self.bundle.add_key(successor, certificate=issue_certificate(described, issuer))
        self.described[successor.kind, successor.subject] = described

    def _newest(self, kind: Kind, subject: UUID) -> Key:
        return self.successors.get((kind, subject)) or self.keyring.newest(kind, subject)

    def _pass_on(self, outgoing: Key, successor: Key, step: Document, kind: Kind, subject: UUID) -> Envelope:
        if kind in CONTAINERS:
            if not self.keyring.comes_down(outgoing, self.keyring.newest(kind, subject)):
                raise FormatError(f"A {outgoing.kind} is said to lie where its key never did.")
            parent = self._newest(kind, subject)
            if (kind, subject) not in self.successors:
                self.session.require_up_to_date(parent, read_uuid(step, "vault"))
            return wrap(successor, parent)
        if (outgoing.kind, subject) == (Kind.PERSONAL, self.session.id):
            return wrap(successor, self.session.key)
        holder = self.keyring.recipient(kind, subject)
        if outgoing.kind is Kind.PERSONAL:
            return seal_for_emergency(successor, holder, self.session.key)
        return seal(successor, self.described.get((kind, subject), holder), self.session.key)


def rekey(session: Session, entries: Collection[UUID] = ()) -> Outcome:
    """Re-keys all that should not wait, and these entries or folders with what lies above them."""

    def attempt() -> Outcome:
        plan = session.api.post("/rekeying/plan", {"entries": list(entries)})
        session.forget_keys()
        if not plan["steps"]:
            return Outcome()
        session.load_entry_keys(
            [UUID(step["subject"]) for step in plan["steps"] if step["kind"] == Kind.ENTRY]
        )
        wire.absorb(session.keyring, plan)
        rekeying, outcome = _Rekeying(session), Outcome()
        for step in plan["steps"]:
            try:
                rekeying.take(step)
            except FormatError as error:
                outcome.refused.append(f"A key could not be replaced: {error}")
        session.forget_keys()
        if rekeying.successors:
            session.api.post("/rekeying", {"bundle": rekeying.bundle.as_json(), "dropped": rekeying.dropped})
            session.note_made(rekeying.bundle.keys)
        return replace(outcome, done=len(rekeying.successors), dropped=len(rekeying.dropped))

    outcome = session.with_keys(attempt)
    session.warnings += outcome.refused
    if outcome.dropped:
        session.warnings.append(_DROPPED)
    return outcome


def rekeying_first(session: Session, write: Callable[[bool], T], entries: Collection[UUID] = ()) -> T:
    """Calls `write(allow_stale)`, and re-keys whenever the server or the client's own check asks for it.

    A key that only the server calls stale is used once re-keying was refused. One that fails the check
    never is.
    """
    allow_stale, tried, refusals = False, set[UUID](), 0
    while True:
        named = list(entries)
        try:
            return write(allow_stale)
        except NeedsRekeying as outdated:
            if outdated.subject in tried:
                raise
            tried.add(outdated.subject)
            named = named if outdated.subject in named else [outdated.subject]
        except ApiError as refusal:
            refusals += 1
            if refusal.code != "rekey_needed" or refusals > _MOST_REFUSALS:
                raise
        allow_stale = bool(rekey(session, named).refused)


def change_after_rekeying(
    session: Session,
    method: str,
    path: str,
    build: Callable[[wire.Bundle], Document],
    entries: Collection[UUID] = (),
) -> Document:
    """Like `Session.change`, but re-keys and tries again if `build` needs a key that must be replaced."""
    return rekeying_first(session, lambda _: session.change(method, path, build), entries)
