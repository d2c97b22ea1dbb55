import logging
from collections.abc import Callable, Iterable
from uuid import UUID

from celery import shared_task
from celery.schedules import crontab
from celery.signals import worker_ready

from audit import alerts, retention, verification
from audit.actor import job
from audit.models import SERVER_LOG_ID, Log, Tally
from audit.trail import audited, close_tallies

logger = logging.getLogger(__name__)

SCHEDULE = {
    "Send alerts": {"task": "audit.tasks.send_alerts", "schedule": 60},
    "Verify new audit events": {"task": "audit.tasks.verify_new_events", "schedule": 300},
    "Verify the whole audit log": {"task": "audit.tasks.verify_logs", "schedule": crontab(hour=2, minute=10)},
    "Remove expired audit events": {"task": "audit.tasks.prune_logs", "schedule": crontab(hour=3, minute=10)},
}


@shared_task
def send_alerts() -> None:
    _each(Tally.objects.values_list("log_id", flat=True).distinct(), _close_tallies)
    logs = Log.objects.exclude(id=SERVER_LOG_ID).only("team_id", "tag")
    _each([log.id for log in logs if log.team_log_id == log.id], alerts.notify)


@shared_task
def verify_new_events() -> None:
    _each(verification.all_log_ids(), _verify_unless_busy)


@shared_task
def verify_logs() -> None:
    _each(verification.all_log_ids(), verification.verify)


@shared_task
def verify_log(log_id: str) -> None:
    verification.verify(UUID(log_id))


@shared_task
def prune_logs() -> None:
    _each(Log.objects.values_list("id", flat=True), retention.prune)


@worker_ready.connect
def _catch_up(**_: object) -> None:
    """The schedule would wait a whole interval first, and a new log would show as not verified."""
    verify_new_events.delay()


def _verify_unless_busy(log_id: UUID) -> None:
    """A full check can take many intervals, and the runs that waited for it would fill the worker's pool."""
    with verification.upkeep_lock(log_id, wait=False) as held:
        if held:
            # Also serves a request for a full check whose message was lost.
            requested = Log.objects.filter(id=log_id, verification_requested_at__isnull=False).exists()
            verification.verify(log_id, only_new=not requested)


def _close_tallies(log_id: UUID) -> None:
    with audited(job(log_id)) as trail:
        close_tallies(trail)


def _each(log_ids: Iterable[UUID], work: Callable[[UUID], object]) -> None:
    """One log's failure fails the job, but only once the other logs have had their turn."""
    failures = []
    for log_id in log_ids:
        try:
            work(log_id)
        except Exception as error:
            logger.exception("A job failed on the audit log %s.", log_id)
            failures.append(error)
    if failures:
        raise failures[0]
