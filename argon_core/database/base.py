import re
import select
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import psycopg
from django.db.backends.postgresql import base
from psycopg import errors, pq
from psycopg.adapt import PyFormat, Transformer


class Statement:
    """A prepared statement, run through libpq's own calls, as a cursor costs more than many a query.

    Each parameter takes its type from where it stands. `%s` sends text; `%b` sends binary, and needs a cast.
    """

    def __init__(self, connection: psycopg.Connection[Any], name: bytes, sql: str) -> None:
        self._link, self._name = connection.pgconn, name
        self._values = Transformer(connection)
        self._formats: list[PyFormat] = []
        self._knows_columns = False
        self._checked(self._link.prepare(name, re.sub("%[sb%]", self._numbered, sql).encode()))

    def _numbered(self, mark: re.Match[str]) -> str:
        if mark[0] == "%%":
            return "%"
        self._formats.append(PyFormat.BINARY if mark[0] == "%b" else PyFormat.TEXT)
        return f"${len(self._formats)}"

    def run(self, parameters: Sequence[Any], *, in_transaction: bool) -> list[tuple[Any, ...]]:
        if in_transaction and self._link.transaction_status == pq.TransactionStatus.IDLE:
            self._checked(self._link.exec_(b"BEGIN"))
        # Psycopg's annotation of exec_prepared leaves out the None that stands for NULL.
        values: Any = self._values.dump_sequence(parameters, self._formats)
        result = self._checked(
            self._link.exec_prepared(self._name, values, self._values.formats, pq.Format.BINARY)
        )
        self._values.set_pgresult(result, set_loaders=not self._knows_columns)
        self._knows_columns = True
        rows = self._values.load_rows(0, result.ntuples, tuple)
        result.clear()
        return rows

    def _checked(self, result: pq.abc.PGresult) -> pq.abc.PGresult:
        if self._link.status == pq.ConnStatus.BAD:
            raise psycopg.OperationalError("The connection was lost.")
        if result.status not in (pq.ExecStatus.COMMAND_OK, pq.ExecStatus.TUPLES_OK):
            raise errors.error_from_result(result)
        return result


class DatabaseWrapper(base.DatabaseWrapper):
    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        self._statements: dict[str, Statement] = {}
        return super().get_new_connection(conn_params)

    def is_usable(self) -> bool:
        """Runs once a request. An idle connection that the server has closed is readable, so a quiet one
        needs no round trip."""
        if self.connection is not None and not self.connection.closed and not self.errors_occurred:
            socket = select.poll()
            socket.register(self.connection.fileno(), select.POLLIN)
            if not socket.poll(0):
                return True
        return super().is_usable()

    def run_prepared(self, sql: str, parameters: Sequence[Any]) -> list[tuple[Any, ...]]:
        """PostgreSQL parses and plans the statement once for each connection."""
        self.close_if_health_check_failed()
        if self.connection is None:
            self.ensure_connection()
        self.validate_no_broken_transaction()
        if self.queries_logged:
            self.queries_log.append({"sql": sql, "time": "0"})
        execute: Callable[..., list[tuple[Any, ...]]] = self._execute_prepared
        for wrapper in reversed(self.execute_wrappers):
            execute = partial(wrapper, execute)
        return execute(sql, parameters, False, {"connection": self})

    def _execute_prepared(self, sql: str, parameters: Sequence[Any], *_: object) -> list[tuple[Any, ...]]:
        with self.wrap_database_errors:
            if sql not in self._statements:
                self._statements[sql] = Statement(self.connection, b"argon_%d" % len(self._statements), sql)
            return self._statements[sql].run(parameters, in_transaction=not self.autocommit)
