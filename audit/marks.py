"""Tagged columns on a `Log` that hold back a repeated alarm. Only a mark that this server tagged counts.

Each function reads only its own columns, and a time only once the database has found it recent. PostgreSQL
stores times that Python cannot load, such as infinity, and one of those must not stop the job.
"""

from datetime import datetime, timedelta
from uuid import UUID

from django.utils import timezone

from argon_core.row_tags import matches, tag_of
from audit.models import Log


def mark_fault(log_id: UUID, fault: str) -> None:
    now = timezone.now()
    tag = _fault_tag(log_id, fault, now)
    Log.objects.filter(id=log_id).update(fault=fault, fault_reported_at=now, fault_tag=tag)


def fault_was_reported(log_id: UUID, *, within: timedelta) -> bool:
    recent = Log.objects.filter(id=log_id, fault_reported_at__range=_last(within))
    found = recent.values_list("fault_tag", "fault", "fault_reported_at")
    return any(at and matches(tag, _fault_tag(log_id, fault, at)) for tag, fault, at in found)


def mark_alerted(log_id: UUID) -> None:
    now = timezone.now()
    Log.objects.filter(id=log_id).update(alerted_at=now, alerted_tag=_alerted_tag(log_id, now))


def was_alerted(log_id: UUID, *, within: timedelta) -> bool:
    recent = Log.objects.filter(id=log_id, alerted_at__range=_last(within))
    found = recent.values_list("alerted_tag", "alerted_at")
    return any(at and matches(tag, _alerted_tag(log_id, at)) for tag, at in found)


def watched(log_id: UUID, seq: int) -> dict[str, object]:
    """The columns that say that the alerting job has read through `seq`."""
    return {"watched_seq": seq, "watched_tag": tag_of("watched", log_id, seq)}


def was_watched(log: Log) -> bool:
    return matches(log.watched_tag, tag_of("watched", log.id, log.watched_seq))


def _last(period: timedelta) -> tuple[datetime, datetime]:
    now = timezone.now()
    return now - period, now


def _fault_tag(log_id: UUID, fault: str, at: datetime) -> bytes:
    return tag_of("fault", log_id, fault, int(at.timestamp()))


def _alerted_tag(log_id: UUID, at: datetime) -> bytes:
    return tag_of("alerted", log_id, int(at.timestamp()))
