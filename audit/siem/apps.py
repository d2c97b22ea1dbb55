from django.apps import AppConfig

from audit.signals import retention_limit


class SiemConfig(AppConfig):
    name = "audit.siem"

    def ready(self) -> None:
        from audit.siem.status import slowest_cursor

        retention_limit.connect(slowest_cursor)
