import re
from uuid import uuid4

from django.db import connection, models, transaction
from django.db.models import F
from django.test.utils import isolate_apps

from accounts.models import User
from argon_core.database.prepared import Among, Prepared
from audit import events
from audit.actor import job
from audit.trail import audited
from tests.audit import logs
from tests.fixtures.waiting import wait_until


@Prepared
def users_among(ids, name):
    return (
        User.objects.select_related("membership")
        .filter(Among(F("id"), ids))
        .exclude(name=name)
        .order_by("name")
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


@isolate_apps("accounts")
def test_a_prepared_query_converts_fields_and_builds_rows_as_django_does(db, owner_connection):
    class Holder(models.Model):
        preferences = models.JSONField()

        class Meta:
            app_label, db_table = "accounts", "trial_holder"

        @classmethod
        def from_db(cls, *row):
            holder = super().from_db(*row)
            holder.came_from_db = True
            return holder

    class Ticket(models.Model):
        holder = models.ForeignKey(Holder, models.CASCADE, null=True)

        class Meta:
            app_label, db_table = "accounts", "trial_ticket"

    ticket_with = Prepared(lambda id: Ticket.objects.select_related("holder").filter(id=id))
    owner_connection.execute("""
        CREATE TABLE trial_holder AS SELECT 7 AS id, '{"theme": ["dark"]}'::jsonb AS preferences;
        CREATE TABLE trial_ticket (id, holder_id) AS VALUES (1, 7), (2, NULL);
        GRANT SELECT ON trial_holder, trial_ticket TO argon_app
    """)
    try:
        holder = ticket_with.first(1).holder
        assert (holder.preferences, holder.came_from_db) == ({"theme": ["dark"]}, True)
        assert ticket_with.first(2).holder is None
    finally:
        owner_connection.execute("DROP TABLE trial_holder, trial_ticket")


def round_trips(work, trace):
    """Counts on the wire, so BEGIN and COMMIT count too. PostgreSQL ends each trip with ReadyForQuery."""
    link = connection.connection.pgconn
    with trace.open("w") as file:
        link.trace(file.fileno())
        try:
            work()
        finally:
            link.untrace()
    return len(re.findall(r"\tB\t\d+\tReadyForQuery", trace.read_text()))


def test_opening_takes_eight_round_trips(cast, ops, tmp_path):
    """The session, BEGIN, the lock, the person, the entry, their habit, the event, and COMMIT."""
    group = cast.owner.groups.create("Operators")
    cast.owner.groups.add(group, cast.member.target)
    [folder] = cast.owner.vaults.create_folders(ops, ["Databases"])
    entry = cast.owner.entries.create(folder, "Database")
    cast.owner.grants.give(folder, group)

    def open_it():
        cast.member.api.post(f"/entries/{entry.id}/open", {})

    open_it()  # The first use of a statement on a connection prepares it.
    assert round_trips(open_it, tmp_path / "trace") == 8


def test_a_request_replaces_a_connection_that_postgresql_closed(cast, superuser_connection):
    pid = connection.connection.info.backend_pid
    superuser_connection.execute("SELECT pg_terminate_backend(%s, 5000)", [pid])
    assert cast.owner.api.get("/me")["name"] == cast.owner.name
    assert connection.connection.info.backend_pid != pid


def test_events_follow_those_of_a_nested_action(cast):
    actor = job(cast.team)
    with audited(actor) as trail:
        with audited(actor) as nested:
            nested.record(events.ACCESS_DENIED)
        trail.record(events.ACCESS_DENIED, entry_ids=[uuid4() for _ in range(501)])
    assert len(logs.read(cast.team, "access_denied")) == 3
