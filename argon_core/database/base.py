import select
from collections.abc import Callable, Sequence
from functools import partial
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

    def run_prepared(self, query: Query, *, only_reads: bool) -> Rows:
        self.validate_no_broken_transaction()
        if not only_reads:
            self._answers.clear()
        if self.queries_logged:
            self.queries_log.append({"sql": query.sql, "time": "0"})
        execute: Callable[..., Rows] = self._execute_prepared
        for wrapper in reversed(self.execute_wrappers):
            execute = partial(wrapper, execute)
        return execute(*query, False, {"connection": self})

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

    def _execute_prepared(self, sql: str, parameters: Sequence[Any], *_: object) -> Rows:
        asked, rows = self._answers.pop(sql, (None, []))
        return rows if asked == parameters else self._send([Query(sql, parameters)])[0]

    def _send(self, queries: Sequence[Query]) -> list[Rows]:
        self.close_if_health_check_failed()
        if self.connection is None:
            self.ensure_connection()
        with self.wrap_database_errors:
            return self._statements.run(queries, in_transaction=not self.autocommit)
