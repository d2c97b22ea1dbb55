"""The selections of audit events that serve as evidence."""

from dataclasses import dataclass, replace
from typing import Any
from uuid import UUID

from argon_client.audit.record import Record
from audit import events, risk, sentences
from audit.catalogue import ACTIONS, Category
from audit.search import Filters, Search

ROWS_IN_REPORT = 40
NOT_SETTINGS = (
    events.EXPORT_STARTED,
    events.EXPORT_FINISHED,
    events.PACKAGE_STARTED,
    events.PACKAGE_EXPORTED,
    events.VERIFICATION_REQUESTED,
)


@dataclass(frozen=True)
class Selection:
    file: str
    search: Search
    count: int
    latest: list[tuple[Record, str]]


def select(team_id: UUID, period: Filters) -> dict[str, Selection]:
    everything = Search(team_id, period)
    settings = [a.name for a in ACTIONS.values() if a.category == Category.ADMIN and a not in NOT_SETTINGS]
    access = [Category.TEAM, Category.SHARE, Category.VAULT]
    wanted: dict[str, dict[str, list[Any]]] = {
        "events": {},
        "access_changes": {"category": [category.value for category in access], "status": ["success"]},
        "settings_changes": {"action": settings, "status": ["success"]},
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
