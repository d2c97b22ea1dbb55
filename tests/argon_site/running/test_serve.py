"""Starting and stopping `serve`, and the one line that it says when it cannot start."""

import os
import pwd
import signal
import socket
import stat

import httpx
import psutil
import pytest

from argon_site.runtime.postgres_programs import DEBIAN_BUILDS
from audit.catalogue import EVENT_TYPES
from tests.fixtures.serve import refusal_of


def test_a_first_start_serves_privately_and_ctrl_c_leaves_no_process(new_server):
    server = new_server().start()
    assert server.setup_link.startswith(f"{server.url}/setup#")
    assert httpx.get(f"{server.url}/healthz", headers={"Host": "any.example"}).text == "ok\n"
    assert httpx.get(f"{server.url}/static/main.js").headers["Content-Encoding"] == "gzip"
    assert httpx.get(f"{server.url}/audit", params={"actions": list(EVENT_TYPES)}).status_code == 302
    assert stat.S_IMODE((server.data_dir / "root-secret").stat().st_mode) == 0o600
    assert stat.S_IMODE(server.data_dir.stat().st_mode) == 0o700

    processes = server.processes()
    listening = {
        connection.laddr
        for process in processes
        for connection in process.net_connections()
        if connection.status == psutil.CONN_LISTEN
    }
    assert listening == {("127.0.0.1", server.port)}
    web, worker = (str(server.processes(name)[0].environ()) for name in ("gunicorn", "celery"))
    assert "argon_retention:" in worker
    assert "argon_retention:" not in web
    assert "argon_owner:" not in web + worker
    assert server.processes("bin/postgres")[0].uids().real != 0

    with socket.create_connection(("127.0.0.1", server.port)) as connection:
        connection.sendall(b"GET-/a-link-token\r\n\r\n")
        assert connection.recv(12) == b"HTTP/1.1 400"
    assert "Malformed request" in server.log
    assert "a-link-token" not in server.log

    assert "already serving" in refusal_of(server.run("serve", "--port=0"))
    assert "Verified" in server.run("verify_audit").stdout

    server.process.send_signal(signal.SIGINT)
    assert server.process.wait(60) == 0
    server.wait_until_gone(processes)
    assert "Traceback" not in server.log
    assert "database system is shut down" in server.database_log
    assert "Verified" in server.run("verify_audit").stdout


def test_a_wrong_root_secret_and_a_newer_schema_are_refused(migrated_server):
    server = migrated_server
    assert "not the root secret" in refusal_of(server.run("serve", "--port=0", ARGON_ROOT_SECRET="ab" * 32))

    with server.connect() as database:
        database.execute(
            "INSERT INTO django_migrations (app, name, applied) VALUES ('vaults', '9999', now())"
        )
    assert "newer Argon" in refusal_of(server.run("serve", "--port=0"))

    (server.data_dir / "postgres" / "PG_VERSION").write_text("14\n")
    assert "belongs to PostgreSQL 14" in refusal_of(server.run("serve", "--port=0"))

    (server.data_dir / "root-secret").unlink()
    assert "root-secret is missing" in refusal_of(server.run("serve", "--port=0"))


@pytest.mark.skipif(not DEBIAN_BUILDS.exists(), reason="Debian's PostgreSQL is not installed.")
@pytest.mark.parametrize("choice", ["", "bundled", "named"])
def test_the_systems_postgresql_is_preferred_and_data_stays_with_its_version(new_server, choice):
    newest = max(DEBIAN_BUILDS.glob("*/bin/initdb")).parent
    server = new_server(ARGON_POSTGRES_PROGRAMS=newest if choice == "named" else choice)
    assert server.run("migrate").returncode == 0

    with server.connect() as database:
        major = database.info.server_version // 10_000
        assert database.execute("SELECT upper('é'), current_setting('jit')").fetchone() == ("É", "off")
    assert major == (18 if choice == "bundled" else int(newest.parent.name))


def test_a_busy_port_is_explained(new_server):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        assert f"Port {port} is in use" in refusal_of(new_server().run("serve", f"--port={port}"))


def test_an_unusable_data_directory_is_explained_and_left_alone(new_server):
    server = new_server()
    assert "no Argon data" in refusal_of(server.run("verify_audit"))
    server.data_dir.touch()
    assert "Not a directory" in refusal_of(server.run("serve", "--port=0"))

    server.data_dir.unlink()
    server.data_dir.mkdir()
    server.data_dir.chmod(0o777)
    assert "Anyone can write" in refusal_of(server.run("serve", "--port=0"))
    if os.geteuid() == 0:
        os.chown(server.data_dir, pwd.getpwnam("nobody").pw_uid, -1)
        assert "belongs to user" in refusal_of(server.run("serve", "--port=0"))
    assert list(server.data_dir.iterdir()) == []


@pytest.mark.parametrize(
    ("variable", "value", "explanation"),
    [
        ("ARGON_PUBLIC_URL", "https://localhost/argon", "with no path"),
        ("ARGON_PUBLIC_URL", "https://localhost", "For HTTPS, set"),
        ("ARGON_TRUSTED_PROXIES", "nginx", "addresses or networks"),
        ("ARGON_ROOT_SECRET", "hunter2", "64 hexadecimal digits"),
        ("ARGON_METRICS_TOKEN", "short", "16 characters"),
        ("ARGON_BACKUP_HOURS", "0", "whole number"),
        ("ARGON_BACKUP_DIR", "backups", "ARGON_BACKUP_KEY_FILE"),
        ("ARGON_POSTGRES_PROGRAMS", "/absent", "directory with the initdb"),
        ("ARGON_TLS_CERT", "absent.pem", "not a usable pair"),
        ("ARGON_DATABASE_URL", "postgresql://argon_app@localhost/argon", "needs ARGON_ROOT_SECRET"),
    ],
)
def test_a_mistyped_setting_is_explained(new_server, variable, value, explanation):
    assert explanation in refusal_of(new_server().run("serve", "--port=0", **{variable: value}))
