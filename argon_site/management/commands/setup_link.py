from importlib import import_module
from typing import Any

from django.core.management import BaseCommand


class Command(BaseCommand):
    help = "Prints the link that creates the first team, or nothing once a team exists."
    requires_system_checks = ()

    def handle(self, *args: Any, **options: Any) -> str | None:
        link: str | None = import_module("teams.actions.setup").setup_link_if_needed()
        return link
