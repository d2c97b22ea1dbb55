from typing import Any

from django.core.management import BaseCommand

from teams.actions.setup import setup_link_if_needed


class Command(BaseCommand):
    help = "Prints the link that creates the first team, or nothing once a team exists."
    requires_system_checks = ()

    def handle(self, *args: Any, **options: Any) -> str | None:
        return setup_link_if_needed()
