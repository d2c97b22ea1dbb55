import httpx
import psycopg
import pytest
from django.db import ProgrammingError, connections

from argon_site.runtime.roles import APP


@pytest.mark.parametrize(("alias", "role"), [("default", "argon_app"), ("retention", "argon_retention")])
def test_a_restricted_role_cannot_create_tables(db, alias, role):
    with connections[alias].cursor() as cursor:
        assert cursor.execute("SELECT current_user").fetchone() == (role,)
        with pytest.raises(ProgrammingError, match="permission denied"):
            cursor.execute("CREATE TABLE planted (id int)")


def test_the_database_needs_a_password_and_has_no_tcp_port(postgres, superuser_connection):
    assert superuser_connection.execute("SHOW listen_addresses").fetchone() == ("",)
    with pytest.raises(psycopg.OperationalError, match="password authentication failed"):
        psycopg.connect(postgres.url(APP), password="wrong")


def test_scripts_are_served_under_the_content_security_policy(live_server):
    response = httpx.get(f"{live_server.url}/static/django_htmx/htmx-2.min.js")
    assert response.status_code == 200
    assert "default-src 'none'" in response.headers["Content-Security-Policy"]
