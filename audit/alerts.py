"""Brings critical and risky events to the Admins, grouped so that a burst is one line in one mail."""

import time
from dataclasses import dataclass
from datetime import timedelta
from uuid import UUID

from django.conf import settings
from django.db.models import Count, Max, Q, QuerySet
from django.urls import reverse

from argon_client.audit.record import Record
from audit import events, marks, risk, sentences
from audit.actor import job
from audit.catalogue import Severity
from audit.models import Event, Log
from audit.reading import cursor_before, events_of, records, scope
from audit.signals import alert
from audit.timestamps import DAY
from audit.trail import audited
from audit.verification import newest_link

ALARMING = Q(severity=Severity.CRITICAL) | Q(risk_score__gte=risk.HIGH)
BETWEEN_MAILS = timedelta(minutes=15)
LINES_IN_A_MAIL = 25
RISK_QUIET = DAY // 4
RETENTION_QUIET = 7 * DAY
# How far back to read again if the tag on `watched_seq` is wrong, so that it cannot be trusted.
READ_AGAIN = 7 * DAY


@dataclass(frozen=True)
class Alert:
    """The events of one kind by one actor."""

    latest: Record
    count: int


def recent(log_id: UUID, *, days: int, limit: int) -> list[Alert]:
    start = cursor_before(log_id, time.time_ns() - days * DAY).seq
    return _grouped(log_id, _alarming(log_id).filter(seq__gt=start), limit)


def notify(log_id: UUID) -> None:
    """Mails the Admins the alarming events that are new, at most once in BETWEEN_MAILS.

    Events that are held back stay pending, and go with the next mail.
    """
    log = Log.objects.only("seq", "watched_seq", "watched_tag").get(id=log_id)
    unchanged = Log.objects.filter(id=log_id, watched_seq=log.watched_seq)
    if not marks.was_watched(log):
        log.watched_seq = min(log.watched_seq, cursor_before(log_id, time.time_ns() - READ_AGAIN).seq)
    if log.seq == log.watched_seq or marks.was_alerted(log_id, within=BETWEEN_MAILS):
        return
    pending = _alarming(log_id).filter(seq__gt=log.watched_seq, seq__lte=log.seq)
    # A failed verification sends its own mail, which must not depend on the log.
    found = _grouped(log_id, pending.exclude(action=events.VERIFICATION_FAILED.name))
    if not found:
        unchanged.update(**_read_through(log))
    elif any(_is_news(log, item.latest) for item in found):
        with audited(job(log_id)):
            if unchanged.update(**_read_through(log)):
                marks.mark_alerted(log_id)
                alert.send(None, team_id=log_id, subject=_subject(found), body=_body(found))


def _read_through(log: Log) -> dict[str, object]:
    """Returns the columns that mark the log as read through its newest event, if that is authentic.

    It does not trust `log.seq`: a raised one would get a mark that skips events yet to come.
    """
    newest = newest_link(log.id, seq__lte=log.seq)
    return marks.watched(log.id, newest.seq if newest and newest.authentic else log.watched_seq)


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
    paragraphs = [_paragraph(item) for item in found[:LINES_IN_A_MAIL]]
    if rest := sum(item.count for item in found[LINES_IN_A_MAIL:]):
        paragraphs.append(f"And {rest} more: {settings.ARGON_PUBLIC_URL}{reverse('audit_log')}")
    return "\n\n".join(paragraphs)


def _paragraph(item: Alert) -> str:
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
