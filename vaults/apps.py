from importlib import import_module

from django.apps import AppConfig


class VaultsConfig(AppConfig):
    name = "vaults"

    def ready(self) -> None:
        import_module("vaults.audit_receivers")
        import_module("vaults.emergency.receivers")
        import_module("vaults.receivers")
