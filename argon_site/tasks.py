from celery import shared_task
from django.utils import timezone

from argon_site.models import Installation

SCHEDULE = {"Check the worker": {"task": "argon_site.tasks.heartbeat", "schedule": 60}}


@shared_task
def heartbeat() -> None:
    """Shows `doctor` and the metrics that the schedule, the queue and a worker all work."""
    Installation.objects.update(worker_seen_at=timezone.now())
