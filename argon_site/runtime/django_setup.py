"""Sets Django up in this process. It is imported late, because `serve` stays small without it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from argon_site.runtime.deployment import URL_VARIABLES, Deployment, open_deployment, open_existing_data_dir


def set_up_django(deployment: Deployment, role: str) -> None:
    import django

    environment = deployment.environment(role, retention=True)
    for name in URL_VARIABLES.values():
        os.environ.pop(name, None)
    os.environ.update(environment)
    django.setup()


@contextmanager
def django_on_existing_data(role: str) -> Iterator[Deployment]:
    """Sets Django up on an existing installation.

    It refuses a database that does not belong with this root secret or this version.
    """
    with open_deployment(open_existing_data_dir()) as deployment:
        set_up_django(deployment, role)
        from argon_site.installation import refuse_mismatch

        refuse_mismatch()
        yield deployment
