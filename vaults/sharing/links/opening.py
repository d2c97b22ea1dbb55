"""What someone who holds a link can do. They need no account, and only an opening uses anything up."""

import hmac
import time
from dataclasses import dataclass, replace
from uuid import UUID

from django.utils import timezone

from accounts.throttle import Attempt
from argon_core import root_secret
from argon_core.errors import Invalid, Refusal, Throttled
from audit.actor import Actor
from audit.trail import Trail, audited, record_refusal
from vaults.actions.files import chunk_of
from vaults.models import Ending, Link
from vaults.sharing import events
from vaults.sharing.access import Standing, links
from vaults.sharing.actions import DOWNLOAD_TIME, end, record_share, share_event_fields
from vaults.sharing.links.actions import RELEASE_LABEL, hash_proof, hash_token

TICKET_LABEL = "link-ticket"
# The only endings that a link's holder is told. They learn that someone else was first, but nothing of what
# goes on in the team.
_TOLD: dict[Ending | None, str] = {
    Ending.EXPIRED: "This link has expired.",
    Ending.USED_UP: "This link has been opened as often as it allows. If not by you, tell its sender.",
}


class Gone(Refusal):
    status = 410
    code = "gone"


@dataclass(frozen=True)
class Opening:
    release: bytes
    payload: bytes
    ticket: bytes | None
    is_last: bool


def look_at_link(*, token: bytes) -> Link:
    link = _find(token)
    standing = Standing([link])
    if standing.obstacle(link):
        raise _gone(standing.ending(link))
    return link


def open_link(*, origin: Actor, token: bytes, proof: bytes) -> Opening:
    actor = _visitor(origin, _find(token))
    # Under the team's lock, so that openings and guesses are counted one at a time.
    with audited(actor, sweep=False) as trail:
        outcome = _attempt(trail, _find(token), proof)
    # Raised after the transaction, so that the refusal's event is not rolled back.
    if isinstance(outcome, Refusal):
        raise outcome
    return outcome


def read_link_chunk(*, origin: Actor, token: bytes, ticket: bytes, index: int) -> bytes:
    link = _find(token)
    standing = Standing([link])
    source_is_gone = link.entry_id and not standing.source(link)
    if not link.file_id or not link.file_owner_id or source_is_gone or standing.pause(link):
        raise Gone("This file is no longer shared.")
    _check_ticket(link.id, ticket)
    data = chunk_of(link.file_owner_id, link.file_id, index)
    if index == 0:
        with audited(_visitor(origin, link), sweep=False) as trail:
            record_share(trail, events.LINK_FILE_DOWNLOADED, link)
    return data


def _attempt(trail: Trail, link: Link, proof: bytes) -> Opening | Refusal:
    standing = Standing([link])
    if obstacle := standing.obstacle(link):
        _record_refusal(trail, link, obstacle.lower())
        return _gone(standing.ending(link))
    guess = Attempt(f"link {link.id}", trail.actor.network)
    try:
        guess.check()
    except Throttled as refusal:
        _record_refusal(trail, link, "too many wrong passwords")
        return refusal
    if not hmac.compare_digest(hash_proof(link.id, proof), bytes(link.proof_hash or b"")):
        guess.failed()
        link.wrong_passwords += 1
        link.save(update_fields=["wrong_passwords"])
        record_share(trail, events.LINK_PASSWORD_FAILED, link)
        return Invalid("That password is wrong.", code="wrong_password", field="password")
    guess.succeeded()
    opening = Opening(
        release=root_secret.decrypt(
            RELEASE_LABEL, bytes(link.encrypted_release or b""), context=link.id.bytes
        ),
        payload=bytes(link.payload or b""),
        ticket=_ticket(link.id) if link.file_id else None,
        is_last=link.openings + 1 == link.most_openings,
    )
    link.openings, link.opened_at = link.openings + 1, timezone.now()
    link.save(update_fields=["openings", "opened_at"])
    record_share(trail, events.LINK_OPENED, link, {"opening": link.openings}, outputs=opening.payload)
    if opening.is_last:
        end(trail, link, Ending.USED_UP)
    return opening


def _record_refusal(trail: Trail, link: Link, reason: str) -> None:
    # Skipped for personal links: past a few a minute, refusals are only counted, and counts are kept for the
    # team's log alone.
    if not link.is_personal:
        record_refusal(trail.actor, events.LINK_REFUSED, **share_event_fields(link, {"reason": reason}))


def _find(token: bytes) -> Link:
    link = links().filter(token_hash=hash_token(token)).first()
    if not link:
        raise Gone("This link does not work. Check that you have all of it, or ask its sender for another.")
    return link


def _gone(ending: Ending | None) -> Gone:
    return Gone(_TOLD.get(ending, "This link is no longer shared. Ask its sender for another."))


def _visitor(origin: Actor, link: Link) -> Actor:
    """Returns the actor for a link's events, who is anonymous unless a signed-in member opens a team link.

    A member goes by name, so that the offboarding report counts what they saw.
    """
    if origin.team_id == link.team_id and not link.is_personal:
        return replace(origin, connector="link")
    return replace(origin, team_id=link.team_id, id=None, name="", agent_id=None, connector="link")


def _ticket(link_id: UUID) -> bytes:
    deadline = int(time.time() + DOWNLOAD_TIME.total_seconds())
    return root_secret.encrypt(TICKET_LABEL, deadline.to_bytes(8), context=link_id.bytes)


def _check_ticket(link_id: UUID, ticket: bytes) -> None:
    try:
        deadline = int.from_bytes(root_secret.decrypt(TICKET_LABEL, ticket, context=link_id.bytes))
    except root_secret.Undecryptable:
        deadline = 0
    if time.time() > deadline:
        raise Gone("The file can be downloaded only for an hour after opening the link.")
