import select
from collections.abc import Sequence
from typing import Any

import psycopg
from django.db.backends.postgresql import base
from psycopg.pq import Format


class DatabaseWrapper(base.DatabaseWrapper):
    def is_usable(self) -> bool:
        """Runs once a request. An idle connection that the server has closed is readable, so a quiet one
        needs no round trip."""
        if self.connection is not None and not self.connection.closed and not self.errors_occurred:
            socket = select.poll()
            socket.register(self.connection.fileno(), select.POLLIN)
            if not socket.poll(0):
                return True
        return super().is_usable()

    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        # A cursor that stays with one statement remembers how to convert its values.
        self._cursors: dict[str, psycopg.Cursor[Any]] = {}
        # This concerns only those cursors: Django's own never prepare.
        return super().get_new_connection(conn_params | {"prepare_threshold": 0})

    def run_prepared(self, statement: str, parameters: Sequence[Any]) -> list[tuple[Any, ...]]:
        """PostgreSQL parses and plans the statement once for each connection. It must give rows."""
        self.close_if_health_check_failed()
        if self.connection is None:
            self.ensure_connection()
        with self.wrap_database_errors:
            if statement not in self._cursors:
                self._cursors[statement] = psycopg.Cursor(self.connection)
                self._cursors[statement].format = Format.BINARY
            cursor = self._cursors[statement]
            if self.queries_logged:
                self.queries_log.append({"sql": statement, "time": "0"})
            self.make_cursor(cursor).execute(statement, parameters)  # type: ignore[arg-type]
            rows = cursor.fetchall()
        if cursor.pgresult:
            cursor.pgresult.clear()
        return rows
