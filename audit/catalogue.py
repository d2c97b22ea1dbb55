"""The registry of audit actions. Each app declares its own in its `events` module."""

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
class Action:
    name: str
    category: Category
    sentence: str
    severity: Severity
    status: Status
    verdict: Verdict


ACTIONS: dict[str, Action] = {}


def define(
    name: str,
    category: Category,
    sentence: str,
    *,
    severity: Severity = Severity.INFO,
    status: Status = "success",
    verdict: Verdict = "PERMIT",
) -> Action:
    """`sentence` may hold {actor}, {resource} and the keys of the event's metadata."""
    if name in ACTIONS:
        raise ValueError(f"The audit action {name} is defined twice.")
    ACTIONS[name] = Action(name, category, sentence, severity, status, verdict)
    return ACTIONS[name]
