import os
import select
import socket
from uuid import uuid4

import pytest
from django.db import DataError, OperationalError, connection, transaction
from django.db.transaction import TransactionManagementError

from accounts.models import User
from argon_core.database.base import DatabaseWrapper
from argon_core.database.prepared import Among, Prepared, read, read_ahead, run
from argon_core.database.statements import Query, Statements
from audit import chain, events
from audit.actor import job
from audit.trail import Unrecorded, audited
from tests.audit import logs
from tests.fixtures.waiting import wait_until


@Prepared
def users_among(ids, name):
    return (
        User.objects.select_related("membership").filter(Among("id", ids)).exclude(name=name).order_by("name")
    )


def test_a_prepared_query_takes_new_values_each_time(cast, django_assert_num_queries):
    everyone = [cast.owner.id, cast.admin.id, cast.member.id]
    with django_assert_num_queries(3):
        found = users_among(everyone, cast.admin.name)
        assert [(user.id, user.membership.role) for user in found] == [
            (cast.member.id, 1),
            (cast.owner.id, 5),
        ]
        assert users_among.first(everyone, "' OR true --").id == cast.admin.id
        assert users_among([], "") == []
    assert len(users_among(everyone * 10, "")) == 3


def test_a_prepared_query_outlives_a_rollback_and_a_lost_connection(cast, superuser_connection):
    with transaction.atomic():
        assert users_among([cast.owner.id], "")
        transaction.set_rollback(True)
    assert users_among([cast.owner.id], "")
    assert connection.is_usable()

    superuser_connection.execute("SELECT pg_terminate_backend(%s)", [connection.connection.info.backend_pid])
    wait_until(lambda: not connection.is_usable())
    connection.close()
    assert users_among([cast.owner.id], "")


def test_opening_and_saving_reuse_their_plans(cast, django_assert_max_num_queries):
    entry = cast.owner.entries.create(cast.owner.vaults.create("Ops"), "Database")
    connection.close()
    for turn in range(8):
        with django_assert_max_num_queries(12):
            cast.owner.api.post(f"/entries/{entry.id}/open", {})
        entry = cast.owner.entries.save(entry, password=str(turn))
    with connection.cursor() as cursor:
        cursor.execute("SELECT statement FROM pg_prepared_statements WHERE custom_plans > 5")
        assert cursor.fetchall() == []


def name_of(person):
    return Query("SELECT name FROM accounts_user WHERE id = %s", [person.id])


@pytest.fixture
def round_trips(monkeypatch):
    trips, send = [], Statements.run
    monkeypatch.setattr(
        Statements, "run", lambda self, queries, **how: trips.append(queries) or send(self, queries, **how)
    )
    return trips


def test_an_answer_read_ahead_is_given_once_and_only_to_the_same_question(cast, round_trips):
    owner, admin = name_of(cast.owner), name_of(cast.admin)
    with transaction.atomic():
        read_ahead([owner, Query("SELECT 1")])
        assert (read(Query("SELECT 1")), read(owner), len(round_trips)) == ([(1,)], [(cast.owner.name,)], 1)
        assert (read(owner), len(round_trips)) == ([(cast.owner.name,)], 2)
        read_ahead([owner])
        assert read(admin) == [(cast.admin.name,)]


@pytest.mark.parametrize(
    "rename",
    [
        lambda id: User.objects.filter(id=id).update(name="Renamed"),
        lambda id: run("UPDATE accounts_user SET name = 'Renamed' WHERE id = %s RETURNING 1", [id]),
    ],
)
def test_a_write_or_a_rollback_discards_what_was_read_ahead(cast, rename):
    with transaction.atomic():
        read_ahead([name_of(cast.owner)])
        with transaction.atomic():
            read_ahead([name_of(cast.owner)])
            rename(cast.owner.id)
            assert read(name_of(cast.owner)) == [("Renamed",)]
            read_ahead([name_of(cast.owner)])
            transaction.set_rollback(True)
        assert read(name_of(cast.owner)) == [(cast.owner.name,)]


def test_nothing_read_ahead_outlives_its_transaction(cast, superuser_connection):
    with transaction.atomic():
        read_ahead([name_of(cast.owner)])
    superuser_connection.execute("UPDATE accounts_user SET name = 'Renamed' WHERE id = %s", [cast.owner.id])
    assert read(name_of(cast.owner)) == [("Renamed",)]
    with pytest.raises(TransactionManagementError):
        read_ahead([name_of(cast.owner)])


@pytest.mark.parametrize(
    ("failing", "error"),
    [
        (Query("SELECT 1 / %s", [0]), DataError),
        (Query("SELECT pg_terminate_backend(pg_backend_pid())"), OperationalError),
    ],
)
def test_a_failure_among_queries_read_ahead_is_raised_and_leaves_no_stray_answer(cast, failing, error):
    with pytest.raises(error), transaction.atomic():
        read_ahead([name_of(cast.admin), failing, name_of(cast.member)])
    assert read(name_of(cast.owner)) == [(cast.owner.name,)]


def test_opening_and_saving_take_two_round_trips_from_the_lock_to_the_commit(cast, round_trips, monkeypatch):
    entry = cast.owner.entries.create(cast.owner.vaults.create("Ops"), "Database")
    create = DatabaseWrapper.create_cursor
    monkeypatch.setattr(
        DatabaseWrapper,
        "create_cursor",
        lambda *given: round_trips.append([Query("A cursor")]) or create(*given),
    )
    for action in (
        lambda: cast.owner.api.post(f"/entries/{entry.id}/open", {}),
        lambda: cast.owner.entries.save(entry, password="another"),
    ):
        round_trips.clear()
        action()
        ahead, written = round_trips[-2:]
        assert (ahead[0].sql, written[-1].sql, len(written)) == (chain.LOCK, chain.APPEND, 2)


def test_a_write_that_fails_takes_its_event_with_it(cast):
    actor = job(cast.team)
    before = len(logs.read(cast.team))
    with pytest.raises(Unrecorded), audited(actor) as trail:
        trail.record(events.ACCESS_DENIED, writes=[Query("SELECT 1 / %s", [0])])
    assert len(logs.read(cast.team)) == before


def test_a_write_runs_once_though_its_event_is_sent_again_after_a_nested_action(cast):
    actor = job(cast.team)
    rename = Query("UPDATE accounts_user SET name = name || '!' WHERE id = %s", [cast.owner.id])
    with audited(actor) as trail:
        with audited(actor) as nested:
            nested.record(events.ACCESS_DENIED)
        trail.record(events.ACCESS_DENIED, writes=[rename], entry_ids=[uuid4() for _ in range(501)])
    assert read(name_of(cast.owner)) == [(f"{cast.owner.name}!",)]
    assert len(logs.read(cast.team, "access_denied")) == 3


def test_a_failed_send_is_an_operational_error_though_a_message_is_waiting(cast, superuser_connection):
    """As when PostgreSQL warns of another process's crash and hangs up."""
    assert read(name_of(cast.owner))
    with connection.cursor() as cursor:
        cursor.execute("LISTEN news")
    superuser_connection.execute("NOTIFY news")
    with socket.socket(fileno=os.dup(connection.connection.fileno())) as link:
        wait_until(lambda: select.select([link], [], [], 0)[0])
        link.shutdown(socket.SHUT_WR)
    with pytest.raises(OperationalError):
        read(name_of(cast.owner))
    connection.close()
