from django.apps import AppConfig


class SiteConfig(AppConfig):
    name = "argon_site"

    def ready(self) -> None:
        # Importing the Celery app binds every shared task to it.
        from argon_site import celery  # noqa: F401
