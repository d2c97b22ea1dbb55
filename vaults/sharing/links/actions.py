"""Making and revoking links, and the team's policy on them."""

from datetime import timedelta
from uuid import UUID

from django.db.models import F
from django.db.models.functions import Least
from django.utils import timezone

from argon_core import root_secret
from argon_core.constraints import unless_taken
from argon_core.errors import Forbidden, Invalid
from argon_core.text import hours_in_words
from audit.actor import Actor
from audit.trail import audited
from teams.access import person_of
from teams.models import Role
from vaults.access import reach_of
from vaults.models import Ending, Link, LinkPolicy
from vaults.sharing import events
from vaults.sharing.access import links, revocable_link
from vaults.sharing.actions import HOLDS_CIPHERTEXT, begin, earlier_ending, end, erase, record_share
from vaults.sharing.schemas import NewLink

RELEASE_LABEL = "link-release"


def hash_token(token: bytes) -> bytes:
    return root_secret.keyed_hash("link-token", token)


def hash_proof(link_id: UUID, proof: bytes) -> bytes:
    return root_secret.keyed_hash("link-proof", link_id.bytes + proof)


def create_link(*, actor: Actor, new: NewLink) -> None:
    with audited(actor) as trail:
        link = Link(
            token_hash=hash_token(new.token),
            proof_hash=hash_proof(new.id, new.proof),
            encrypted_release=root_secret.encrypt(RELEASE_LABEL, new.release, context=new.id.bytes),
            payload=new.payload,
            stretching=new.stretching and new.stretching.model_dump(),
            most_openings=new.most_openings,
        )
        if Link.objects.filter(id=new.id, maker=actor.id, token_hash=link.token_hash).exists():
            return
        begin(reach_of(actor), link, new)
        policy, lifetime = LinkPolicy.of(actor.team_id), timedelta(minutes=new.minutes)
        if objection := _objection(policy, link):
            raise Forbidden(objection)
        if lifetime > policy.longest:
            longest = hours_in_words(24 * policy.longest_days)
            raise Invalid(f"Your team allows a link to last {longest} at most.", field="minutes")
        link.expires_at = link.created_at + lifetime
        with unless_taken("That id is already in use."):
            link.save(force_insert=True)
        terms = {
            "expires_at": link.expires_at,
            "most_openings": link.most_openings,
            "password": new.stretching is not None,
        }
        record_share(trail, events.LINK_CREATED, link, terms, inputs=new.payload)


def revoke_link(*, actor: Actor, link_id: UUID) -> Ending | None:
    """Revokes a link. If it had ended before, returns how, and deletes any file that it still offered."""
    with audited(actor) as trail:
        link = revocable_link(person_of(actor), link_id)
        earlier = earlier_ending(trail, link)
        if not earlier or link.file_owner_id:
            erase(link, Ending.REVOKED)
            record_share(trail, events.LINK_REVOKED, link)
        return earlier


def set_link_policy(*, actor: Actor, allowed: LinkPolicy.Allowed, longest_days: int) -> None:
    """Saves the policy on links, and shortens or ends existing links to fit it.

    Loosening it again brings none back.
    """
    with audited(actor) as trail:
        person_of(actor).require(Role.ADMIN)
        policy = LinkPolicy.of(actor.team_id)
        before = _in_words(policy)
        policy.allowed, policy.longest_days = allowed, longest_days
        if _in_words(policy) == before:
            return
        policy.save()
        trail.record(events.LINK_POLICY_CHANGED, metadata={"before": before, "after": _in_words(policy)})
        Link.objects.filter(team=actor.team_id, ended_at=None, expires_at__gt=timezone.now()).update(
            expires_at=Least("expires_at", F("created_at") + policy.longest)
        )
        for link in links().filter(HOLDS_CIPHERTEXT, team=actor.team_id):
            if _objection(policy, link):
                end(trail, link, Ending.FORBIDDEN)


def expire_every_link() -> None:
    """Makes every link on the server expire now. The job then deletes them, and records that."""
    Link.objects.filter(ended_at=None).update(expires_at=timezone.now())


def _objection(policy: LinkPolicy, link: Link) -> str:
    return policy.objection(from_team_vault=link.entry_id is not None and not link.is_personal)


def _in_words(policy: LinkPolicy) -> str:
    label = LinkPolicy.Allowed(policy.allowed).label.lower()
    return f"{label}; {hours_in_words(24 * policy.longest_days)} at most"
