"""Scores an event before it is signed. docs/audit.md states the rules."""

import time
from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple
from uuid import UUID

from django.db.models import QuerySet

from argon_client.audit.record import Record
from argon_core.database.prepared import Parameter, Prepared
from argon_core.database.statements import Query
from audit.models import Habit
from audit.reading import cursor_before, events_of, scope

HIGH = 70

SIGN_IN = "login_success"
FAILED_SIGN_INS = ("login_failed", "second_factor_failed")
OPENINGS = ("item_viewed", "item_version_viewed", "items_checked")
EXPORTS = ("items_exported",)
HABITUAL = (SIGN_IN, *OPENINGS, *EXPORTS)

FAILURE_WINDOW = 15 * 60 * 10**9
REMEMBERED_NETWORKS = 30
FEWEST_UNUSUAL = 50
TIMES_USUAL = 5
WEIGHT_OF_LATEST_HOUR = 0.2

REMEMBER = """
    INSERT INTO audit_habit (actor_id, log_id, seen_at, networks, hour, opened, usual)
    VALUES (%s, %s, %s, %s, %s, %s, %s)
    ON CONFLICT (actor_id) DO UPDATE SET seen_at = excluded.seen_at, networks = excluded.networks,
        hour = excluded.hour, opened = excluded.opened, usual = excluded.usual
"""


class Finding(NamedTuple):
    rule: str
    points: int
    reason: str


def assess(log_id: UUID, fields: Record, entry_count: int) -> tuple[Record, list[Query]]:
    """The fields that carry the score and its reasons, and what to write with them. Needs the log's lock."""
    actor_id, habit = fields["actor_id"], None
    if actor_id and fields["action"] in HABITUAL:
        habit = _habit_of.first(actor_id) or Habit(actor_id=actor_id, log_id=log_id)
    score = _scored(fields, list(_findings(log_id, fields, entry_count, habit)))
    if not habit:
        return score, []
    remembered = [actor_id, log_id, time.time_ns(), habit.networks, habit.hour, habit.opened, habit.usual]
    return score, [Query(REMEMBER, remembered)]


def _scored(fields: Record, findings: list[Finding]) -> Record:
    if not findings:
        return {}
    return {
        "risk_score": min(100, sum(finding.points for finding in findings)),
        "metadata": fields["metadata"] | {"risk": {finding.rule: finding.reason for finding in findings}},
    }


def _findings(log_id: UUID, fields: Record, entry_count: int, habit: Habit | None) -> Iterator[Finding]:
    """Also brings `habit` up to date."""
    action = fields["action"]
    if action == SIGN_IN or action in FAILED_SIGN_INS:
        yield from _repeated_failures(log_id, fields)
    if habit:
        yield from _new_network(habit, fields["network"])
        if action in OPENINGS:
            yield from _unusual_pace(habit, entry_count or 1)
    if action in EXPORTS:
        yield Finding("bulk_export", 70, "Entries were exported in bulk")
    if fields["metadata"].get("own_access"):
        yield _self_grant(fields)


def _self_grant(fields: Record) -> Finding:
    if fields["actor_id"] in (fields["metadata"].get("target_id"), fields["metadata"].get("member_id")):
        return Finding("self_grant", 70, "They gave themselves access")
    return Finding("self_grant", 30, "They gave access to a group that they are in")


def habit_query(actor_id: UUID) -> Query:
    """What `assess` reads for an opening."""
    return _habit_of.query(str(actor_id))


@Prepared
def _habit_of(actor_id: Parameter) -> QuerySet[Habit]:
    return Habit.objects.filter(actor_id=actor_id)


def _repeated_failures(log_id: UUID, fields: Record) -> Iterator[Finding]:
    source = {"target_id": fields["target_id"]} if fields["target_id"] else {"network": fields["network"]}
    start = cursor_before(log_id, time.time_ns() - FAILURE_WINDOW).seq
    attempts = events_of(log_id).filter(seq__gt=start, action__in=[SIGN_IN, *FAILED_SIGN_INS], **source)
    with scope(log_id):
        earlier = list(attempts.order_by("-seq").values_list("action", flat=True)[:100])
    if fields["action"] == SIGN_IN:
        failures = len(list(takewhile(lambda action: action != SIGN_IN, earlier)))
    else:
        failures = 1 + len(earlier) - earlier.count(SIGN_IN)
    if failures >= 3:
        yield Finding("failed_sign_ins", min(90, 15 * failures), f"{failures} failed sign-ins in 15 minutes")


def _new_network(habit: Habit, network: str) -> Iterator[Finding]:
    if not network:
        return
    if habit.networks and network not in habit.networks:
        yield Finding("new_network", 30, f"{network} is a new network for them")
    habit.networks = [network, *(known for known in habit.networks if known != network)][:REMEMBERED_NETWORKS]


def _unusual_pace(habit: Habit, count: int) -> Iterator[Finding]:
    hour = int(time.time()) // 3600
    if hour != habit.hour:
        weight = WEIGHT_OF_LATEST_HOUR if habit.usual else 1
        habit.usual += weight * (habit.opened - habit.usual)
        habit.hour, habit.opened = hour, 0
    habit.opened += count
    if habit.opened >= max(FEWEST_UNUSUAL, TIMES_USUAL * habit.usual):
        usual = f"about {habit.usual:.0f} is usual" if habit.usual else "they had opened none before"
        yield Finding("unusual_pace", 70, f"{habit.opened} entries opened within an hour; {usual}")
