from typing import Any

from django.core.management.base import BaseCommand

from audit.keys import authority_key


class Command(BaseCommand):
    help = "Print the public key that verifies this server's audit exports and checkpoints."

    def handle(self, *args: Any, **options: Any) -> None:
        self.stdout.write(authority_key())
