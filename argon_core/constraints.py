from collections.abc import Iterator
from contextlib import contextmanager

from django.db import IntegrityError
from psycopg.errors import UniqueViolation

from argon_core.errors import Conflict


@contextmanager
def unless_taken(message: str, *, field: str | None = None) -> Iterator[None]:
    """Turns a unique constraint's violation into a `Conflict` with this message."""
    try:
        yield
    except IntegrityError as error:
        if not isinstance(error.__cause__, UniqueViolation):
            raise
        raise Conflict(message, code="exists", field=field) from error
