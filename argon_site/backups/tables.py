"""Copies rows out of the database and back in.

A backup holds rows and the names of migrations, and no SQL. So it moves between PostgreSQL versions in both
directions, and a restored database gets its grants and policies from Argon's own migrations.
"""

import json
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from typing import Any

from psycopg import Connection, Copy
from psycopg.sql import SQL, Composable, Identifier

from argon_site.backups.sealed import Kind, Record

CHUNK_BYTES = 1024 * 1024
# These are left out, since a backup would keep for months what must be gone within minutes.
SHORT_LIVED = {"argon_site_receipt"}

TABLES = """
    SELECT relname, array_agg(attname::text ORDER BY attnum)
    FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid
    WHERE relnamespace = 'public'::regnamespace AND relkind = 'r' AND relname <> 'django_migrations'
        AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
    GROUP BY relname ORDER BY relname
"""
SEQUENCES = """
    SELECT sequencename, last_value FROM pg_sequences
    WHERE schemaname = 'public' AND last_value IS NOT NULL AND sequencename <> 'django_migrations_id_seq'
"""


def has_tables(database: Connection[Any]) -> bool:
    return bool(database.execute(TABLES).rowcount)


def copy_out(database: Connection[Any]) -> Iterator[Record]:
    # With row_security off, a policy that would hide rows raises an error instead.
    database.execute("SET LOCAL row_security = off; SET LOCAL datestyle = ISO; SET LOCAL bytea_output = hex")
    for name, columns in database.execute(TABLES).fetchall():
        if name in SHORT_LIVED:
            continue
        yield Kind.TABLE, json.dumps({"name": name, "columns": columns}).encode()
        with database.cursor().copy(SQL("COPY {} TO STDOUT").format(_target(name, columns))) as rows:
            yield from ((Kind.ROWS, chunk) for chunk in _chunks(rows))
    yield Kind.SEQUENCES, json.dumps(dict(database.execute(SEQUENCES).fetchall())).encode()


def copy_in(database: Connection[Any], records: Iterable[Record]) -> None:
    """Replaces the rows of every table with a backup's.

    Call it in a transaction: foreign keys are checked at the end, so the tables' order does not matter.
    """
    # A migration earlier in this transaction may have made some constraints immediate.
    database.execute("SET CONSTRAINTS ALL DEFERRED")
    tables = [Identifier(name) for name, _ in database.execute(TABLES)]
    database.execute(SQL("TRUNCATE {}").format(SQL(", ").join(tables)))
    for table in tables:
        database.execute(SQL("ALTER TABLE {} DISABLE TRIGGER USER").format(table))
    with ExitStack() as copying:
        for kind, content in records:
            if kind is Kind.TABLE:
                copying.close()
                statement = SQL("COPY {} FROM STDIN").format(_target(**json.loads(content)))
                rows = copying.enter_context(database.cursor().copy(statement))
            elif kind is Kind.ROWS:
                rows.write(content)
            elif kind is Kind.SEQUENCES:
                copying.close()
                for name, value in json.loads(content).items():
                    database.execute("SELECT setval(quote_ident(%s), %s)", [name, value])
    database.execute("SET CONSTRAINTS ALL IMMEDIATE; SET CONSTRAINTS ALL DEFERRED")
    for table in tables:
        database.execute(SQL("ALTER TABLE {0} ENABLE TRIGGER USER; ANALYZE {0}").format(table))


def _target(name: str, columns: list[str]) -> Composable:
    return SQL("{} ({})").format(Identifier(name), SQL(", ").join(map(Identifier, columns)))


def _chunks(rows: Copy) -> Iterator[bytes]:
    pending = bytearray()
    for row in rows:
        pending += row
        while len(pending) >= CHUNK_BYTES:
            yield bytes(pending[:CHUNK_BYTES])
            del pending[:CHUNK_BYTES]
    if pending:
        yield bytes(pending)
