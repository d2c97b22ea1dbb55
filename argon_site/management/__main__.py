"""How `serve` runs a management command, in the environment that it has prepared."""

import sys

from argon_site.management.run import run_command
from argon_site.runtime.errors import explained

with explained():
    run_command(sys.argv[1:])
