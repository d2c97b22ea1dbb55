import select
from collections.abc import Sequence
from typing import Any

from django.db.backends.postgresql import base
from django.db.transaction import TransactionManagementError

from argon_core.database.statements import Query, Rows, Statements


class DatabaseWrapper(base.DatabaseWrapper):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._answers: dict[str, tuple[Sequence[Any], Rows]] = {}

    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        connection = super().get_new_connection(conn_params)
        self._statements = Statements(connection)
        return connection

    def is_usable(self) -> bool:
        """Runs once a request. An idle connection that the server has closed is readable, so a quiet one
        needs no round trip."""
        if self.connection is not None and not self.connection.closed and not self.errors_occurred:
            socket = select.poll()
            socket.register(self.connection.fileno(), select.POLLIN)
            if not socket.poll(0):
                return True
        return super().is_usable()

    def read(self, query: Query) -> Rows:
        self.validate_no_broken_transaction()
        asked, rows = self._answers.pop(query.sql, (None, []))
        return self._reported(query, rows if asked == query.parameters else self._send([query])[0])

    def write(self, queries: Sequence[Query]) -> list[Rows]:
        self.validate_no_broken_transaction()
        self._answers.clear()
        return list(map(self._reported, queries, self._send(queries)))

    def read_ahead(self, queries: Sequence[Query]) -> None:
        """Keeps each answer until it is asked for, something may be written, or the transaction ends."""
        if not self.in_atomic_block:
            raise TransactionManagementError("Reading ahead needs a transaction.")
        self.validate_no_broken_transaction()
        answers = self._send(queries)
        self._answers = {sql: (values, rows) for (sql, values), rows in zip(queries, answers, strict=True)}

    def create_cursor(self, name: Any = None) -> Any:
        self._answers.clear()
        return super().create_cursor(name)

    def set_autocommit(self, *arguments: Any, **options: Any) -> None:
        """Django calls this when a transaction has ended, and on each new connection."""
        self._answers.clear()
        super().set_autocommit(*arguments, **options)

    def _reported(self, query: Query, rows: Rows) -> Rows:
        """Shows a query that has run to Django's query log and to any `execute_wrapper`."""
        if self.queries_logged:
            self.queries_log.append({"sql": query.sql, "time": "0"})
        for wrapper in self.execute_wrappers:
            wrapper(lambda *_: rows, *query, False, {"connection": self})
        return rows

    def _send(self, queries: Sequence[Query]) -> list[Rows]:
        self.close_if_health_check_failed()
        if self.connection is None:
            self.ensure_connection()
        with self.wrap_database_errors:
            return self._statements.run(queries, in_transaction=not self.autocommit)
