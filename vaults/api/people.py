from datetime import datetime
from typing import Annotated
from uuid import UUID

from django.http import HttpRequest, HttpResponse
from ninja import Router
from pydantic import Field

from accounts import cookies
from accounts.reauthentication import require_recent_proof
from accounts.schemas import Bundle
from argon_core.fields import Schema
from audit.actor import actor_of
from teams import access, invite_codes
from teams.api.team import Named
from teams.models import Invite, Role
from vaults.actions import invites, offboarding
from vaults.api.holdings import Holdings, holdings_of
from vaults.models import Vault
from vaults.schemas import NewInvite

router = Router(tags=["Team"])


class InviteOut(Schema):
    id: UUID
    email: str
    role: Role
    member: UUID
    expires_at: datetime
    accepted: bool
    mailed: bool
    code: Annotated[
        str,
        Field(description="Empty, like `link`, for someone else's reset and for an invite that was forged."),
    ]
    link: Annotated[str, Field(description="Append a full stop and the access key for immediate access.")]


class Leaving(Holdings):
    vaults: Annotated[list[UUID], Field(description="The team vaults that the member owns.")]


class Removal(Schema):
    heir: Annotated[UUID | None, Field(description="Who gets those vaults. The caller unless given.")] = None
    unreadable: Annotated[
        list[UUID], Field(description="Those whose keys do not open. They pass on without an envelope.")
    ] = []
    bundle: Bundle = Bundle()


def describe(invite: Invite, reader_id: UUID) -> InviteOut:
    code = invite_codes.code_for(invite, reader_id)
    return InviteOut(
        id=invite.id,
        email=invite.email,
        role=Role(invite.role),
        member=invite.member_id,
        expires_at=invite.expires_at,
        accepted=invite.accepted_at is not None,
        mailed=invite.mailed_at is not None,
        code=code,
        link=invite_codes.link_with(code),
    )


@router.get("/invites", response=list[InviteOut], operation_id="vaults_api_people_list_invites")
def list_invites(request: HttpRequest) -> list[InviteOut]:
    person = access.person_of(actor_of(request))
    return [describe(invite, person.id) for invite in access.invites(person).order_by("email")]


@router.post("/invites", response=InviteOut, operation_id="vaults_api_people_create_invite")
def create_invite(request: HttpRequest, body: NewInvite) -> InviteOut:
    """Keys: the invite's, certified by managers, with the address as its name.

    Envelopes, all for the invite: admins or managers if the role holds one, each group, each resource.
    """
    actor = actor_of(request)
    return describe(invites.create_invite(actor=actor, new=body), actor.user_id)


@router.post(
    "/invites/{uuid:invite_id}/resend", response={204: None}, operation_id="vaults_api_people_resend_invite"
)
def resend_invite(request: HttpRequest, invite_id: UUID) -> None:
    invites.resend_invite(actor=actor_of(request), invite_id=invite_id)


@router.delete(
    "/invites/{uuid:invite_id}", response={204: None}, operation_id="vaults_api_people_cancel_invite"
)
def cancel_invite(request: HttpRequest, invite_id: UUID) -> None:
    """Re-key afterwards."""
    invites.cancel_invite(actor=actor_of(request), invite_id=invite_id)


@router.get(
    "/members/{uuid:member_id}/removal", response=Leaving, operation_id="vaults_api_people_preview_removal"
)
def preview_removal(request: HttpRequest, member_id: UUID) -> Leaving:
    membership = access.subordinate(access.person_of(actor_of(request)), member_id)
    vaults = list(Vault.objects.filter(owner=member_id, personal=False).values_list("id", flat=True))
    return Leaving(**dict(holdings_of(membership, vaults)), vaults=vaults)


@router.post(
    "/members/{uuid:member_id}/removal", response={204: None}, operation_id="vaults_api_people_remove_member"
)
def remove_member(request: HttpRequest, member_id: UUID, body: Removal) -> None:
    """Envelopes: each vault that they own, for the heir. Re-key afterwards."""
    offboarding.remove_member(
        actor=actor_of(request),
        user_id=member_id,
        heir_id=body.heir,
        bundle=body.bundle,
        unreadable=body.unreadable,
    )


@router.post("/team/deletion", response={204: None}, operation_id="vaults_api_people_delete_team")
def delete_team(request: HttpRequest, response: HttpResponse, body: Named) -> None:
    """`name` must be the team's. Team vaults go at once; everyone has 30 days to export personal ones."""
    require_recent_proof(request)
    offboarding.delete_team(actor=actor_of(request), name=body.name)
    cookies.forget(response)
