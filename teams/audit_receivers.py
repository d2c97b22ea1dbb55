"""What the audit log needs to know of a team's people."""

from uuid import UUID

from django.dispatch import receiver

from accounts.actions import mail
from accounts.models import User
from audit import signals
from teams.models import Membership, Role


@receiver(signals.alert)
def mail_the_admins(team_id: UUID, subject: str, body: str, **_: object) -> None:
    for admin in Membership.objects.filter(team=team_id, role__gte=Role.ADMIN).select_related("user"):
        if admin.acting_role >= Role.ADMIN:
            mail.tell(admin.user, subject, body)


@receiver(signals.people)
def name_people(team_id: UUID, **_: object) -> dict[UUID, str]:
    rows = User.objects.filter(team_id=team_id).values_list("id", "name", "removed_at")
    return {id: f"{name} (removed)" if removed_at else name for id, name, removed_at in rows}
