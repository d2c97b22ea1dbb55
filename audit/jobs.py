"""Remembers how each scheduled job last ended, whichever app it belongs to."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from celery.signals import task_postrun
from django.utils import timezone
from django.utils.text import capfirst

from argon_core.schedule import collect_schedule
from audit.models import JobRun

# The worker counts as stopped when no job has finished for this long. The alerts job runs every minute.
SILENCE = timedelta(minutes=3)


@dataclass(frozen=True)
class Job:
    label: str
    last_run: JobRun | None


def scheduled() -> list[Job]:
    runs = JobRun.objects.in_bulk()
    return [Job(label, runs.get(task)) for task, label in sorted(_labels().items(), key=lambda job: job[1])]


def worker_is_running() -> bool:
    now = timezone.now()
    return JobRun.objects.filter(finished_at__range=(now - SILENCE, now + SILENCE)).exists()


def _labels() -> dict[str, str]:
    return {entry["task"]: capfirst(name) for name, entry in collect_schedule().items()}


@task_postrun.connect
def _remember(task: Any, retval: object, **_: object) -> None:
    if task.name in _labels():
        error = type(retval).__name__ if isinstance(retval, BaseException) else ""
        JobRun.objects.update_or_create(
            name=task.name, defaults={"finished_at": timezone.now(), "error": error}
        )
