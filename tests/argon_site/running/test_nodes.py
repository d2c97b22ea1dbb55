"""Two web nodes and two workers, on the system's PostgreSQL and Redis."""

import json
import os
import shlex
import socket
from concurrent.futures import ThreadPoolExecutor

import psycopg

from accounts.models import MailServer
from argon_client.resources import Role
from argon_site.runtime.database_url import django_database
from tests.argon_site.running.writers import Writers, assert_nothing_lost
from tests.cast import OverHttp, new_team
from tests.fixtures.serve import refusal_of
from tests.fixtures.waiting import wait_until

PASSPHRASE = "a passphrase for the backup"
MAIL_SERVER = """
    INSERT INTO accounts_mailserver SELECT * FROM json_populate_record(NULL::accounts_mailserver, %s::json)
"""


def create_roles(operator, postgres, *options):
    result = operator.run("create_roles", *options, ARGON_ADMIN_DATABASE_URL=postgres.admin_url)
    assert result.returncode == 0, result.stderr
    return dict(assignment.split("=", 1) for assignment in shlex.split(result.stdout))


def test_both_ends_of_a_connection_soon_notice_that_the_other_is_gone(external_postgres, new_server):
    url = create_roles(new_server(), external_postgres)["ARGON_DATABASE_URL"]
    with psycopg.connect(url, **django_database(url)["OPTIONS"]) as database:
        assert database.execute("SHOW tcp_keepalives_idle").fetchone() == ("30",)
        with socket.socket(fileno=os.dup(database.fileno())) as link:
            assert link.getsockopt(socket.IPPROTO_TCP, socket.TCP_KEEPINTVL) == 10


def test_several_nodes_share_one_team_and_outlast_the_broker(
    external_postgres, redis, smtp, new_server, tmp_path
):
    operator = new_server()
    urls = create_roles(operator, external_postgres)
    again = operator.run("create_roles", ARGON_ADMIN_DATABASE_URL=external_postgres.admin_url)
    assert "The roles exist" in refusal_of(again)
    shared = {
        "ARGON_ROOT_SECRET": "5e" * 32,
        "ARGON_BROKER_URL": redis.url,
        "ARGON_DATABASE_URL": urls["ARGON_DATABASE_URL"],
        "ARGON_OUTBOUND_NETWORKS": "127.0.0.1",
    }
    webs = [new_server(**shared) for _ in range(2)]
    workers = [new_server(**shared | urls | {"ARGON_OWNER_DATABASE_URL": ""}) for _ in range(2)]
    operator.environment |= shared | urls
    assert "needs migrating" in refusal_of(webs[0].run("serve", "--only=web", "--port=0"))
    assert operator.run("migrate").returncode == 0
    with ThreadPoolExecutor() as pool:
        list(
            pool.map(
                lambda node: node.start("--only=web" if node in webs else "--only=worker"), webs + workers
            )
        )

    sites = [OverHttp(web) for web in webs]
    owner = new_team(sites[0], "Acme", "Olive Owner", "owner@example.com")
    owners_url = urls["ARGON_OWNER_DATABASE_URL"]
    with psycopg.connect(owners_url) as database:
        row = MailServer(
            team_id=owner.team, host=smtp.host, port=smtp.port, security="none", sender=owner.email
        )
        row.confirmed_at = row.changed_at
        database.execute(MAIL_SERVER, [json.dumps(vars(row), default=str)])

    with Writers(owner, owner.vaults.create("Ops"), sites * 2) as writers:
        owner.invites.create("first@example.com", Role.MEMBER)
        smtp.wait_for("first@example.com")
        redis.stop()
        owner.invites.create("second@example.com", Role.MEMBER)
        writers.wait_for_more()
    assert writers.failures == 0
    assert "The queue is unreachable" in webs[0].log
    redis.start()
    owner.invites.create("third@example.com", Role.MEMBER)
    wait_until(lambda: len(smtp.messages) >= 3, seconds=300)

    assert all(" PUT /v1/entries/" in web.log for web in webs)
    assert operator.run("backup", tmp_path / "backup", stdin=PASSPHRASE).returncode == 0
    assert "Stop every node" in refusal_of(
        operator.run("new_root_secret", "--yes", ARGON_ROOT_SECRET="ab" * 32)
    )
    with ThreadPoolExecutor() as pool:
        assert set(pool.map(lambda node: node.stop(), webs + workers)) == {0}
    assert sorted(message["To"] for message in smtp.messages) == [
        f"{nth}@example.com" for nth in ("first", "second", "third")
    ]

    spare = new_server(**create_roles(operator, external_postgres, "--database=spare", "--new-passwords"))
    assert "The audit logs verify" in spare.run("restore", tmp_path / "backup", stdin=PASSPHRASE).stdout
    assert (spare.data_dir / "root-secret").read_text().strip() == shared["ARGON_ROOT_SECRET"]
    with psycopg.connect(spare.environment["ARGON_OWNER_DATABASE_URL"]) as database:
        assert_nothing_lost(database, writers.acknowledged)
