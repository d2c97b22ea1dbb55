"""Brings critical and risky events to the Admins, grouped so that a burst is one line in one mail."""

import time
from dataclasses import dataclass
from datetime import timedelta
from uuid import UUID

from django.conf import settings
from django.db.models import Count, Max, Q, QuerySet
from django.urls import reverse
from django.utils import timezone

from argon_client.audit.record import Record
from audit import events, risk, sentences
from audit.actor import job
from audit.catalogue import Severity
from audit.models import Event, Log
from audit.reading import cursor_before, events_of, records, scope
from audit.signals import alert
from audit.timestamps import DAY
from audit.trail import audited

ALARMING = Q(severity=Severity.CRITICAL) | Q(risk_score__gte=risk.HIGH)
BETWEEN_MAILS = timedelta(minutes=15)
LINES_IN_A_MAIL = 25
RISK_QUIET = DAY // 4
RETENTION_QUIET = 7 * DAY


@dataclass(frozen=True)
class Alert:
    """The events of one kind by one actor."""

    latest: Record
    count: int


def recent(log_id: UUID, *, days: int, limit: int) -> list[Alert]:
    start = cursor_before(log_id, time.time_ns() - days * DAY).seq
    return _grouped(log_id, _alarming(log_id).filter(seq__gt=start), limit)


def notify(log_id: UUID) -> None:
    """Events that are held back stay pending, and go with the next mail."""
    log = Log.objects.get(id=log_id)
    if log.seq == log.watched_seq or (log.alerted_at and timezone.now() - log.alerted_at < BETWEEN_MAILS):
        return
    unchanged = Log.objects.filter(id=log_id, watched_seq=log.watched_seq)
    pending = _alarming(log_id).filter(seq__gt=log.watched_seq, seq__lte=log.seq)
    # A failed verification sends its own mail, which must not depend on the log.
    found = _grouped(log_id, pending.exclude(action=events.VERIFICATION_FAILED.name))
    if not found:
        unchanged.update(watched_seq=log.seq)
    elif any(_is_news(log, item.latest) for item in found):
        with audited(job(log_id)):
            if unchanged.update(watched_seq=log.seq, alerted_at=timezone.now()):
                alert.send(None, team_id=log_id, subject=_subject(found), body=_body(found))


def _alarming(log_id: UUID) -> QuerySet[Event]:
    return events_of(log_id).filter(ALARMING)


def _grouped(log_id: UUID, rows: QuerySet[Event], limit: int | None = None) -> list[Alert]:
    groups = rows.values("action", "actor_id").annotate(latest=Max("seq"), count=Count("*"))
    with scope(log_id):
        counts = {group["latest"]: group["count"] for group in groups.order_by("-latest")[:limit]}
        latest = records(events_of(log_id).filter(seq__in=counts).order_by("-seq"))
    return [Alert(record, counts[record["seq"]]) for record in latest]


def _is_news(log: Log, record: Record) -> bool:
    if record["action"] == events.LOG_PRUNED.name:
        quiet = RETENTION_QUIET
    elif record["severity"] == Severity.CRITICAL:
        return True
    else:
        quiet = RISK_QUIET
    start = cursor_before(log.id, time.time_ns() - quiet).seq
    mailed = _alarming(log.id).filter(seq__gt=start, seq__lte=log.watched_seq)
    with scope(log.id):
        return not mailed.filter(action=record["action"], actor_id=record["actor_id"]).exists()


def _subject(found: list[Alert]) -> str:
    total = sum(item.count for item in found)
    return "An event in Argon needs a look" if total == 1 else f"{total} events in Argon need a look"


def _body(found: list[Alert]) -> str:
    paragraphs = [_describe(item) for item in found[:LINES_IN_A_MAIL]]
    if rest := sum(item.count for item in found[LINES_IN_A_MAIL:]):
        paragraphs.append(f"And {rest} more: {settings.ARGON_PUBLIC_URL}{reverse('audit_log')}")
    return "\n\n".join(paragraphs)


def _describe(item: Alert) -> str:
    record = item.latest
    lines = [" ".join(sentences.plain(record).split())]
    lines += [f"Why: {reason}" for reason in reasons(record)]
    earlier = f", and {item.count - 1} more like it before" if item.count > 1 else ""
    lines.append(f"When: {record['created_at'][:16].replace('T', ' ')} UTC{earlier}")
    lines.append(settings.ARGON_PUBLIC_URL + reverse("audit_event", args=[record["id"]]))
    return "\n".join(lines)


def reasons(record: Record) -> list[str]:
    critical = ["This kind of event is always critical"] if record["severity"] == Severity.CRITICAL else []
    return critical + list(record["metadata"].get("risk", {}).values())
