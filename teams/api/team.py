from typing import Annotated
from uuid import UUID

from django.http import HttpRequest
from ninja import Router
from pydantic import Field

from accounts.api.auth import PERSON_OR_SERVICE
from accounts.schemas import Bundle
from argon_core.fields import Name, Schema
from audit.actor import actor_of
from teams import access
from teams.actions import roles
from teams.models import Membership, Role

router = Router(tags=["Team"])


class TeamOut(Schema):
    id: UUID
    name: str
    admins: Annotated[
        UUID, Field(description="The id of `system-admins`, and the subject of the admins key.")
    ]
    role: Annotated[int, Field(description="The caller's: 1 Member to 5 Owner, or 0 after removal.")]
    confirmed: Annotated[bool, Field(description="Until then, any role has only a Member's powers.")]


class Named(Schema):
    name: Name


class MemberOut(Schema):
    id: UUID
    name: str
    email: str | None
    role: Role
    is_service: bool
    confirmed: bool


class RoleChange(Schema):
    role: Role
    bundle: Bundle = Bundle()


class Transfer(Schema):
    member: UUID
    bundle: Bundle = Bundle()


@router.get("/team", auth=PERSON_OR_SERVICE, response=TeamOut)
def team(request: HttpRequest) -> TeamOut:
    person = access.person_of(actor_of(request))
    team = person.team
    return TeamOut(
        id=team.id,
        name=team.name,
        admins=team.admins_id,
        role=person.assigned_role,
        confirmed=person.confirmed,
    )


@router.put("/team/name", response={204: None})
def rename_team(request: HttpRequest, body: Named) -> None:
    roles.rename_team(actor=actor_of(request), name=body.name)


@router.put("/team/owner", response={204: None})
def transfer_ownership(request: HttpRequest, body: Transfer) -> None:
    """Envelopes: admins for the new Owner, unless they are an Admin. The old Owner becomes an Admin."""
    roles.transfer_ownership(actor=actor_of(request), user_id=body.member, bundle=body.bundle)


@router.get("/members", response=list[MemberOut], operation_id="teams_api_team_members")
def members(request: HttpRequest) -> list[MemberOut]:
    person = access.person_of(actor_of(request))
    person.require(Role.MEMBER)
    return [
        MemberOut(
            id=member.user_id,
            name=member.user.name,
            email=member.user.email,
            role=Role(member.role),
            is_service=member.user.is_service,
            confirmed=member.confirmed,
        )
        for member in Membership.objects.filter(team=person.team_id)
        .select_related("user")
        .order_by("user__name")
    ]


@router.put("/members/{uuid:member_id}/role", response={204: None}, operation_id="teams_api_team_change_role")
def change_role(request: HttpRequest, member_id: UUID, body: RoleChange) -> None:
    """Envelopes: admins for a new Admin, managers for a new Manager. Re-key after a demotion."""
    roles.change_role(actor=actor_of(request), user_id=member_id, role=body.role, bundle=body.bundle)
