"""The Celery app. Each Django app's `tasks` module may hold a `SCHEDULE` in beat's format."""

from importlib import import_module
from typing import Any

from celery import Celery
from django.apps import apps
from django.utils.module_loading import module_has_submodule

app = Celery("argon")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.set_default()


def collect_schedule() -> dict[str, Any]:
    schedule: dict[str, Any] = {}
    for config in apps.get_app_configs():
        if module_has_submodule(config.module, "tasks"):
            schedule |= getattr(import_module(f"{config.name}.tasks"), "SCHEDULE", {})
    return schedule


def _install_schedule(**_: object) -> None:
    app.conf.beat_schedule = collect_schedule()


app.on_after_finalize.connect(_install_schedule)
