from importlib import import_module
from typing import Any

from django.apps import apps
from django.utils.module_loading import module_has_submodule


def collect_schedule() -> dict[str, Any]:
    """Joins the `SCHEDULE` of every app's `tasks` module."""
    schedule: dict[str, Any] = {}
    for config in apps.get_app_configs():
        if module_has_submodule(config.module, "tasks"):
            schedule |= getattr(import_module(f"{config.name}.tasks"), "SCHEDULE", {})
    return schedule
