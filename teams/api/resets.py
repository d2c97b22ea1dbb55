from typing import Annotated
from uuid import UUID

from django.http import HttpRequest
from ninja import Router
from pydantic import Field

from accounts.api.sessions import TokenIn
from accounts.keys import bundles, handout
from accounts.reauthentication import require_recent_proof
from accounts.schemas import Bundle, EnvelopeOut
from argon_client.format.keys import Kind
from argon_core.fields import Binary, Schema
from audit.actor import actor_of
from teams.access import person_of
from teams.actions import resets
from teams.api.holdings import Holdings, holdings_of
from teams.api.invites import InviteOut, invite_out
from teams.models import Role
from teams.schemas import SealedInvite
from vaults.actions.expiry import sweep
from vaults.api.keys import Holder

router = Router(tags=["Resetting an account"])


class ResetTerms(Holdings):
    """What the invite's certificate and statement must say."""

    role: Role
    generation: int
    gives: list[Holder]


class FormerKey(Schema):
    locked_key: Annotated[Binary, Field(description="The user's earlier key, locked by that kit.")]
    envelopes: Annotated[list[EnvelopeOut], Field(description="The personal vaults under that key.")]


class VaultRecovery(TokenIn):
    bundle: Bundle


@router.get(
    "/members/{uuid:member_id}/reset", response=ResetTerms, operation_id="vaults_api_resetting_reset_terms"
)
def reset_terms(request: HttpRequest, member_id: UUID) -> ResetTerms:
    actor = actor_of(request)
    sweep(actor.team_id)
    membership = resets.resettable(person_of(actor), member_id)
    keys = bundles.current_keys(actor.team_id, resets.due_to(membership))
    return ResetTerms(
        **dict(holdings_of(membership, keys.keys())),
        role=Role(membership.role),
        generation=resets.next_generation(member_id),
        gives=[Holder(kind=Kind(key.kind), subject=subject) for subject, key in keys.items()],
    )


@router.post(
    "/members/{uuid:member_id}/reset", response=InviteOut, operation_id="vaults_api_resetting_reset_account"
)
def reset_account(request: HttpRequest, member_id: UUID, body: SealedInvite) -> InviteOut:
    """Keys and envelopes are as for an invite. The member is shut out at once. Re-key afterwards."""
    require_recent_proof(request)
    actor = actor_of(request)
    return invite_out(resets.reset_account(actor=actor, user_id=member_id, sealed=body), actor.user_id)


@router.post(
    "/me/earlier-vaults/key", response=FormerKey, operation_id="vaults_api_resetting_open_former_kit"
)
def open_former_kit(request: HttpRequest, body: TokenIn) -> FormerKey:
    """`token` is that of the recovery kit from before a reset."""
    locked_key, envelopes = resets.open_former_kit(actor=actor_of(request), token=body.token)
    return FormerKey(locked_key=locked_key, envelopes=handout.envelopes_out(envelopes))


@router.post("/me/earlier-vaults", response={204: None}, operation_id="vaults_api_resetting_recover_vaults")
def recover_vaults(request: HttpRequest, body: VaultRecovery) -> None:
    """Envelopes: each of those vaults under the caller's present key. Re-key afterwards."""
    resets.recover_vaults(actor=actor_of(request), token=body.token, bundle=body.bundle)
