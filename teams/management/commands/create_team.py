from django.core.management.base import BaseCommand

from teams.actions.setup import LIFETIME, make_setup_link


class Command(BaseCommand):
    help = f"Prints a link with which someone can set up a further team, once, within {LIFETIME.days} days."

    def handle(self, **options: object) -> None:
        self.stdout.write(make_setup_link())
