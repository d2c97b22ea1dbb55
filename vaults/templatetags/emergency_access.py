from django import template
from django.db.models import Q, QuerySet
from django.utils import timezone

from accounts.models import User
from vaults.emergency import clocks
from vaults.models import EmergencyAccess
from vaults.models.emergency import days, is_due

register = template.Library()
register.filter(days)


@register.simple_tag
def emergency_contacts_of(owner: User) -> QuerySet[EmergencyAccess]:
    return (
        clocks.in_team(owner.team_id)
        .filter(owner=owner)
        .select_related("requested_by")
        .order_by("created_at")
    )


@register.simple_tag
def emergency_alerts_for(owner: User) -> QuerySet[EmergencyAccess]:
    """Returns the owner's emergency access that is requested or open.

    Every page shows it, since a team may have no mail.
    """
    return emergency_contacts_of(owner).filter(Q(wait_ends_at__isnull=False) | is_due(timezone.now()))
