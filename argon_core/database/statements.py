"""Prepared statements, run through libpq's own calls, as a cursor costs more than many a query."""

import re
import select
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import psycopg
from psycopg import errors, pq
from psycopg.adapt import PyFormat, Transformer

Rows = list[tuple[Any, ...]]

_SUCCESSES = (pq.ExecStatus.COMMAND_OK, pq.ExecStatus.TUPLES_OK)


class Query(NamedTuple):
    """A parameter takes its type from its place. `%s` sends text; `%b` sends binary, and needs a cast."""

    sql: str
    parameters: Sequence[Any] = ()


class _Statement:
    def __init__(self, connection: psycopg.Connection[Any], name: bytes, sql: str) -> None:
        self._name = name
        self._values = Transformer(connection)
        self._formats: list[PyFormat] = []
        self._knows_columns = False
        link = connection.pgconn
        _check(link, [link.prepare(name, re.sub("%[sb%]", self._numbered, sql).encode())])

    def _numbered(self, mark: re.Match[str]) -> str:
        if mark[0] == "%%":
            return "%"
        self._formats.append(PyFormat.BINARY if mark[0] == "%b" else PyFormat.TEXT)
        return f"${len(self._formats)}"

    def call(self, parameters: Sequence[Any]) -> tuple[Any, ...]:
        """The arguments with which libpq runs it."""
        values = self._values.dump_sequence(parameters, self._formats)
        return self._name, values, self._values.formats, pq.Format.BINARY

    def rows(self, result: pq.abc.PGresult) -> Rows:
        self._values.set_pgresult(result, set_loaders=not self._knows_columns)
        self._knows_columns = True
        rows = self._values.load_rows(0, result.ntuples, tuple)
        result.clear()
        return rows


class Statements:
    """Those of one connection. PostgreSQL parses and plans each once."""

    def __init__(self, connection: psycopg.Connection[Any]) -> None:
        self._connection, self._link = connection, connection.pgconn
        self._known: dict[str, _Statement] = {}

    def run(self, queries: Sequence[Query], *, in_transaction: bool) -> list[Rows]:
        """Takes one round trip. PostgreSQL still runs them in turn, each with a snapshot of its own."""
        begins = in_transaction and self._link.transaction_status == pq.TransactionStatus.IDLE
        if begins:
            queries = [Query("BEGIN"), *queries]
        statements = [self._statement(query.sql) for query in queries]
        calls = [each.call(query.parameters) for each, query in zip(statements, queries, strict=True)]
        results = self._pipelined(calls) if len(calls) > 1 else [self._link.exec_prepared(*calls[0])]
        _check(self._link, results)
        return [each.rows(result) for each, result in zip(statements, results, strict=True)][begins:]

    def _statement(self, sql: str) -> _Statement:
        if sql not in self._known:
            self._known[sql] = _Statement(self._connection, b"argon_%d" % len(self._known), sql)
        return self._known[sql]

    def _pipelined(self, calls: Iterable[tuple[Any, ...]]) -> list[pq.abc.PGresult]:
        link, results = self._link, []
        try:
            link.enter_pipeline_mode()
            for call in calls:
                link.send_query_prepared(*call)
            link.pipeline_sync()
            while link.flush():
                self._wait(select.POLLIN | select.POLLOUT)
            while (result := self._next_result()).status != pq.ExecStatus.PIPELINE_SYNC:
                results.append(result)
            link.exit_pipeline_mode()
        except BaseException:
            # Answers may still be on their way, and the next query would take them for its own.
            self._connection.close()
            raise
        return results

    def _next_result(self) -> pq.abc.PGresult:
        while True:
            while self._link.is_busy():
                self._wait(select.POLLIN)
            # None only marks the end of a statement's results.
            if result := self._link.get_result():
                return result
            _check(self._link, [])

    def _wait(self, events: int) -> None:
        """Left to wait by itself, `get_result` would keep the other threads from running."""
        socket = select.poll()
        socket.register(self._link.socket, events)
        socket.poll()
        self._link.consume_input()


def _check(link: pq.abc.PGconn, results: Iterable[pq.abc.PGresult]) -> None:
    failed = next((result for result in results if result.status not in _SUCCESSES), None)
    # An error without a code is libpq's own: after a failed send, it still calls the connection good.
    if link.status == pq.ConnStatus.BAD or (failed and not failed.error_field(pq.DiagnosticField.SQLSTATE)):
        raise psycopg.OperationalError("The connection was lost.")
    if failed:
        raise errors.error_from_result(failed)
