from contextlib import contextmanager

from django.db import connection


@contextmanager
def queries_run():
    """Collects the SQL that runs inside. Django's own query log has no text for a prepared statement."""
    statements = []

    def note(execute, sql, *arguments):
        statements.append(sql)
        return execute(sql, *arguments)

    with connection.execute_wrapper(note):
        yield statements
