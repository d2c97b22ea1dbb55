import os

from argon_site.runtime.errors import CannotRun


def run_command(arguments: list[str]) -> None:
    """Runs a management command, unless the database and this server do not belong together."""
    # Imported late, because `serve` itself has no use for Django and stays small without it.
    import django
    from django.core.management import execute_from_command_line
    from django.db import OperationalError

    os.environ["DJANGO_SETTINGS_MODULE"] = "argon_site.settings"
    django.setup()
    from argon_site import installation

    try:
        if "ARGON_DATABASE_URL" in os.environ:
            installation.refuse_mismatch()
        execute_from_command_line(["argon-server", *arguments])
    except OperationalError as error:
        raise CannotRun(f"The database failed: {str(error).splitlines()[0]}") from None
