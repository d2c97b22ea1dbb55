"""What `serve` runs before it lets requests in. Prints the set-up link, if one is needed."""

import gc

import django
from django.core.management import call_command

from argon_site.runtime.errors import explained

if __name__ == "__main__":
    with explained():
        gc.disable()
        django.setup()
        gc.freeze()
        gc.enable()
        call_command("migrate", verbosity=0)
        call_command("setup_link")
