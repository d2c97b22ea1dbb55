from collections.abc import Iterator
from typing import Any

from django.conf import settings
from django.db import OperationalError, connection, connections

from argon_site import installation
from argon_site.doctor.findings import Finding, ok, problem, warning
from argon_site.runtime.errors import first_line
from argon_site.runtime.roles import APP, OWNER, RETENTION

RIGHTS_ON_EVENTS = {APP: {"SELECT", "INSERT"}, RETENTION: {"SELECT", "DELETE"}}
TABLE_RIGHTS = ["SELECT", "INSERT", "UPDATE", "DELETE", "TRUNCATE", "TRIGGER"]
# Each policy's command and role, and a part of the condition that it must have.
POLICIES = {
    "app_appends": ("INSERT", APP, ""),
    "app_reads_named_logs": ("SELECT", APP, "argon.logs"),
    "retention_reads": ("SELECT", RETENTION, ""),
    "retention_deletes_old_events": ("DELETE", RETENTION, "2160:00:00"),
}
IS_POWERFUL = """
    SELECT rolsuper OR rolbypassrls OR rolcreaterole OR rolreplication OR pg_has_role(oid, %s, 'MEMBER')
        OR (rolname <> %s AND pg_has_role(oid, %s, 'MEMBER'))
    FROM pg_roles WHERE rolname = %s
"""
RIGHTS_HELD = """
    SELECT name FROM unnest(%(rights)s::text[]) AS name
    WHERE has_table_privilege(%(role)s, 'audit_event', name)
        OR name = 'UPDATE' AND has_any_column_privilege(%(role)s, 'audit_event', 'UPDATE')
"""


def server() -> Iterator[Finding]:
    yield ok(f"PostgreSQL {connection.pg_version // 10_000} answers.")  # type: ignore[attr-defined]
    if installation.needs_migrating():
        yield problem("Migrations are waiting. Run `argon-server migrate`, or start `serve`.")
    unsafe = "SELECT name FROM pg_settings WHERE name = ANY (%s) AND setting = 'off'"
    for (name,) in _rows(unsafe, [["fsync", "synchronous_commit", "full_page_writes"]]):
        yield problem(f"{name} is off, so a power cut can lose what was saved.")
    link = connection.connection.pgconn
    if not link.ssl_in_use and link.hostaddr not in (b"", b"127.0.0.1", b"::1"):
        yield warning("The connection is not encrypted. Add sslmode=verify-full to the database URLs.")


def roles() -> Iterator[Finding]:
    for role, expected in RIGHTS_ON_EVENTS.items():
        held = {name for (name,) in _rows(RIGHTS_HELD, {"rights": TABLE_RIGHTS, "role": role})}
        if _rows(IS_POWERFUL, [OWNER, RETENTION, RETENTION, role]) == [(True,)]:
            yield problem(f"{role} has a power or a membership that gets round the audit log's protection.")
        elif held != expected:
            yield problem(
                f"On audit events, {role} should have {_listed(expected)}, and has {_listed(held)}."
            )
        else:
            yield ok(f"On audit events, {role} has only {_listed(held)}.")
    if "retention" not in settings.DATABASES:
        yield warning("ARGON_RETENTION_DATABASE_URL is unset. Workers need it to remove expired events.")
        return
    try:
        connections["retention"].ensure_connection()
    except OperationalError as error:
        yield problem(f"{RETENTION} cannot connect: {first_line(error)}")


def policies() -> Iterator[Finding]:
    found = _rows(
        "SELECT policyname, cmd, roles::text[], qual FROM pg_policies WHERE tablename = 'audit_event'"
    )
    sound = {
        name
        for name, command, granted, condition in found
        if (expected := POLICIES.get(name))
        and (command, *granted) == expected[:2]
        and expected[2] in (condition or "")
    }
    if _rows("SELECT row_security_active('audit_event')") != [(True,)]:
        yield problem("Row-level security does not apply to audit events.")
    elif wrong := {*POLICIES, *(row[0] for row in found)} - sound:
        yield problem(f"These policies on audit events are missing, changed or unknown: {_listed(wrong)}.")
    else:
        yield ok("Row-level security keeps each team's events apart, and recent ones from deletion.")


def _rows(query: str, parameters: Any = None) -> list[tuple[Any, ...]]:
    with connection.cursor() as cursor:
        cursor.execute(query, parameters)
        return list(cursor.fetchall())


def _listed(names: set[str]) -> str:
    return ", ".join(sorted(names)) or "nothing"
