from django.db import connection, transaction

from accounts.models import User
from argon_core.database.prepared import Among, Prepared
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
