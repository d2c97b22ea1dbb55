from datetime import datetime

from django import template

from accounts.models import User
from teams.actions.removal import GRACE

register = template.Library()


@register.filter
def closes_at(user: User) -> datetime | None:
    """When a former member's account is deleted, unless it is closed already."""
    return user.removed_at + GRACE if user.removed_at and user.email else None
