"""The selections of audit events that serve as evidence."""

from dataclasses import dataclass, replace
from typing import Any
from uuid import UUID

from argon_client.audit.record import Record
from audit import events, risk, sentences
from audit.catalogue import EVENT_TYPES, Category
from audit.search import Filters, Search

ROWS_IN_REPORT = 40
# The endings of the names of actions that read something, and change nothing.
READS = ("_opened", "_downloaded", "_exported", "_started", events.VERIFICATION_REQUESTED.name)


@dataclass(frozen=True)
class Selection:
    file: str
    search: Search
    count: int
    latest: list[tuple[Record, str]]


def select(team_id: UUID, period: Filters) -> dict[str, Selection]:
    everything = Search(team_id, period)
    wanted: dict[str, dict[str, list[Any]]] = {
        "events": {},
        "access_changes": _changes(Category.TEAM, Category.SHARE, Category.VAULT),
        "settings_changes": _changes(Category.ADMIN),
        "denials": {"status": ["error", "blocked"], "policy_verdict": ["DENY"]},
        "critical_events": {"severity": ["critical"]},
        "high_risk_events": {"risk_score": list(range(risk.HIGH, 101))},
    }
    found = {}
    for name, columns in wanted.items():
        search = Search(team_id, replace(period, columns=columns))
        search.through = everything.through  # So that every file ends at the same event.
        latest = [(record, sentences.plain(record)) for record in search.page(ROWS_IN_REPORT)]
        found[name] = Selection(f"{name.replace('_', '-')}.csv", search, search.count(), latest)
    return found


def _changes(*categories: Category) -> dict[str, list[Any]]:
    names = [a.name for a in EVENT_TYPES.values() if a.category in categories and not a.name.endswith(READS)]
    return {"action": names, "status": ["success"]}
