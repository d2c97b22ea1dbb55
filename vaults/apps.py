from importlib import import_module

from django.apps import AppConfig


class VaultsConfig(AppConfig):
    name = "vaults"

    def ready(self) -> None:
        import_module("vaults.emergency.receivers")
        import_module("vaults.oversight.events")
        import_module("vaults.sharing.events")
        import_module("vaults.receivers")
