from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from audit import events
from audit.epochs import start_epoch

CAUSES = {"restore": events.LOG_RESTORED, "root-secret": events.ROOT_SECRET_CHANGED}


class Command(BaseCommand):
    help = "Record in every audit log that the database was restored, or the root secret replaced."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("cause", choices=CAUSES)

    def handle(self, *args: Any, **options: Any) -> None:
        start_epoch(CAUSES[options["cause"]])
        self.stdout.write("Every audit log has started a new epoch, with a critical event.")
