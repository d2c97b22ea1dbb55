"""What the team's forms offer."""

from uuid import UUID

from django.db.models import QuerySet
from django.db.models.functions import Lower

from accounts.models import User
from teams.models import Group, Role

ROLES = {
    Role.MEMBER: "Uses what is granted, and keeps personal vaults.",
    Role.AUDITOR: "Also reads the audit log and the access reports.",
    Role.MANAGER: "Also invites people, manages groups and creates team vaults.",
    Role.ADMIN: "Also reaches every team vault, changes roles and settings, and removes members.",
}


def roles_up_to(own: int) -> list[tuple[Role, str]]:
    return [(role, meaning) for role, meaning in ROLES.items() if role <= own]


def groups_of(team_id: UUID) -> QuerySet[Group]:
    return Group.objects.filter(team=team_id).order_by("is_system", Lower("name"))


def candidates(team_id: UUID) -> QuerySet[User]:
    """The people and service accounts for whom a key can be sealed."""
    confirmed = User.objects.filter(membership__team=team_id, membership__pending_invite=None)
    return confirmed.select_related("membership").order_by("is_service", Lower("name"))
