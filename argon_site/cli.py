"""The `argon-server` command."""

import os
import secrets
import sys

from django.core.management import execute_from_command_line


def main() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "argon_site.settings"
    os.environ.setdefault("ARGON_ROOT_SECRET", secrets.token_hex(32))
    execute_from_command_line(sys.argv)
