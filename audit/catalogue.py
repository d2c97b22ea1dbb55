"""The registry of event types. Each app declares its own in its `events` module."""

from dataclasses import dataclass
from typing import Literal

from django.db import models


class Category(models.IntegerChoices):
    AUTH = 1
    ENTRY = 2
    TEAM = 3
    SHARE = 4
    ADMIN = 5
    VAULT = 6


CATEGORY_NAMES = {category.value: category.name for category in Category}


class Severity(models.TextChoices):
    INFO = "info"
    WARNING = "warning"
    CRITICAL = "critical"


Status = Literal["success", "error", "blocked"]
Verdict = Literal["PERMIT", "DENY", "ESCALATE"]


@dataclass(frozen=True)
class EventType:
    """A kind of audit event. Records, filters and exports carry its name in the field `action`."""

    name: str
    category: Category
    sentence: str
    severity: Severity
    status: Status
    verdict: Verdict


EVENT_TYPES: dict[str, EventType] = {}


def define(
    name: str,
    category: Category,
    sentence: str,
    *,
    severity: Severity = Severity.INFO,
    status: Status = "success",
    verdict: Verdict = "PERMIT",
) -> EventType:
    """Registers an event type. `sentence` may hold {actor}, {resource} and the keys of the metadata."""
    if name in EVENT_TYPES:
        raise ValueError(f"The event type {name} is defined twice.")
    EVENT_TYPES[name] = EventType(name, category, sentence, severity, status, verdict)
    return EVENT_TYPES[name]
