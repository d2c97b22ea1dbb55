from datetime import timedelta

from django.utils import timezone

from vaults.models import Grant


def in_hours(hours):
    return timezone.now() + timedelta(hours=hours)


def expire(grant_id):
    """As if its time had come, with no job having run."""
    Grant.objects.filter(id=grant_id).update(expires_at=timezone.now())
