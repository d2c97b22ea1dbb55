from django.apps import AppConfig
from django.core.signals import request_started

from argon_core.database.health import close_dropped_connections


class SiteConfig(AppConfig):
    name = "argon_site"

    def ready(self) -> None:
        # Importing the Celery app binds every shared task to it.
        from argon_site import celery  # noqa: F401

        request_started.connect(close_dropped_connections)
