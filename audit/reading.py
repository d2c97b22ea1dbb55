"""The database shows only the logs that the current transaction has named."""

from collections.abc import Iterator
from contextlib import contextmanager
from uuid import UUID

from django.db import connection, transaction


@contextmanager
def scope(*log_ids: UUID) -> Iterator[None]:
    with transaction.atomic():
        with connection.cursor() as cursor:
            cursor.execute("SELECT set_config('argon.logs', %s, true)", [",".join(map(str, log_ids))])
        yield
