"""Who someone is in their team, and the parts of the team that they may act on."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.contrib.postgres.expressions import ArraySubquery
from django.db.models import OuterRef, QuerySet

from accounts.models import User
from argon_core.database.prepared import Parameter, Prepared
from argon_core.database.statements import Query
from argon_core.errors import Conflict, Forbidden, NotFound, SignInNeeded, Unconfirmed
from audit.actor import Actor
from teams.models import Group, GroupMember, Invite, Membership, Role, Team, acting_role

NO_ROLE = 0


@dataclass(frozen=True)
class Person:
    """A member, a service account, or someone who was removed and so has no role."""

    id: UUID
    name: str
    team_id: UUID
    is_service: bool
    # For showing. Decisions go by `role`.
    assigned_role: int
    confirmed: bool
    group_ids: tuple[UUID, ...]

    @property
    def role(self) -> int:
        """The role whose powers they have now."""
        return acting_role(self.assigned_role, confirmed=self.confirmed)

    @property
    def principal_ids(self) -> tuple[UUID, ...]:
        return (self.id, *self.group_ids)

    @property
    def team(self) -> Team:
        return Team.objects.get(id=self.team_id)

    def require(self, role: Role) -> None:
        if self.role == NO_ROLE:
            raise Forbidden("You are no longer in this team. You can still export your personal vaults.")
        if self.role < role <= self.assigned_role:
            raise Unconfirmed
        if self.role < role:
            who = "the Owner" if role == Role.OWNER else f"the {role.label} role or a higher one"
            raise Forbidden(f"That needs {who}.")

    def require_keys(self, role: Role) -> None:
        """For what needs the team's keys, and so waits for confirmation even where a Member may do it."""
        self.require(role)
        if not self.confirmed:
            raise Unconfirmed


def _standing(users: QuerySet[User]) -> QuerySet[User, Any]:
    groups = ArraySubquery(GroupMember.objects.filter(user=OuterRef("id")).values("group_id"))
    return users.annotate(groups=groups).values_list(
        "id",
        "name",
        "team_id",
        "is_service",
        "membership__team",
        "membership__role",
        "membership__pending_invite",
        "membership__team__admins_id",
        "groups",
    )


@Prepared
def _standing_of(user_id: Parameter) -> QuerySet[User, Any]:
    return _standing(User.objects.filter(id=user_id))


def _people(rows: Iterable[Any]) -> list[Person]:
    return [_person(row) for row in rows]


def _person(row: Any) -> Person:
    id, name, team_id, is_service, member_of, role, pending, admins_id, groups = row
    # A user's team is bound under the root secret, and a membership's is not.
    if member_of != team_id:
        role = NO_ROLE
    return Person(
        id,
        name,
        team_id,
        is_service,
        assigned_role=role,
        confirmed=bool(role) and not pending,
        group_ids=(*groups, admins_id) if role >= Role.ADMIN else tuple(groups),
    )


def person_with(user_id: UUID) -> Person:
    for person in _people(_standing_of(user_id)):
        return person
    raise SignInNeeded("Sign in to continue.")


def person_of(actor: Actor) -> Person:
    """Read afresh. An action calls this under the team's lock, so the answer holds until it commits."""
    person = person_with(actor.user_id)
    if person.team_id != actor.team_id:
        raise SignInNeeded("Sign in to continue.")
    return person


def person_query(actor: Actor) -> Query:
    return _standing_of.query(actor.user_id)


def require_proof_to_give(actor: Actor, role: int) -> None:
    """Managers and above hold keys that lead to others, so an unlocked screen is not enough to make one."""
    if role >= Role.MANAGER:
        actor.require_recent_proof()


def roster(team_id: UUID) -> list[Person]:
    return _people(_standing(User.objects.filter(membership__team=team_id).order_by("name", "id")))


def member(person: Person, user_id: UUID) -> Membership:
    person.require(Role.MEMBER)
    of_team = Membership.objects.filter(team=person.team_id, user__team_id=person.team_id)
    found = of_team.select_related("user", "team").filter(user=user_id).first()
    if not found:
        raise NotFound("There is no such member.", target_id=user_id)
    return found


def former_member(person: Person, user_id: UUID) -> User | None:
    person.require(Role.AUDITOR)
    return User.objects.filter(team_id=person.team_id, id=user_id, removed_at__isnull=False).first()


def confirmed_member(person: Person, user_id: UUID) -> Membership:
    found = member(person, user_id)
    if not found.confirmed:
        raise Conflict(f"Confirm {found.user.name} first.", code="unconfirmed")
    return found


def subordinate(person: Person, user_id: UUID) -> Membership:
    """A person whose role may be changed, or who may be removed."""
    person.require_keys(Role.ADMIN)
    found = member(person, user_id)
    if found.user.is_service:
        raise NotFound("There is no such member.", target_id=user_id)
    if found.role == Role.OWNER:
        raise Forbidden("The Owner must first hand the team to someone else.", target_id=user_id)
    if found.role >= person.role:
        raise Forbidden("Only the Owner can demote, remove or reset an Admin.", target_id=user_id)
    return found


def group(person: Person, group_id: UUID) -> Group:
    person.require(Role.MEMBER)
    found = Group.objects.filter(team=person.team_id, id=group_id).first()
    if not found:
        raise NotFound("There is no such group.", target_id=group_id)
    return found


def editable_group(person: Person, group_id: UUID) -> Group:
    person.require_keys(Role.MANAGER)
    found = group(person, group_id)
    if found.is_system:
        raise Forbidden(f"{found.name} always holds exactly the Admins and the Owner.", target_id=group_id)
    return found


def invites(person: Person) -> QuerySet[Invite]:
    """Admins look after every invite, Managers after their own."""
    person.require(Role.MANAGER)
    of_team = Invite.objects.filter(team=person.team_id).exclude(locked=None, accepted_at=None)
    of_team = of_team.select_related("team", "created_by")
    return of_team if person.role >= Role.ADMIN else of_team.filter(created_by=person.id)


def invite(person: Person, invite_id: UUID) -> Invite:
    found = invites(person).filter(id=invite_id).first()
    if not found:
        raise NotFound("There is no such invite.", target_id=invite_id)
    return found
