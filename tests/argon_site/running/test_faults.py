"""SIGKILL of each process in turn, under concurrent writes."""

import signal
from contextlib import suppress

import psutil

from tests.argon_site.running.writers import Writers, assert_nothing_lost
from tests.cast import OverHttp, new_team
from tests.fixtures.serve import is_alive
from tests.fixtures.waiting import wait_until

HEARTBEAT = "SELECT worker_seen_at FROM argon_site_installation"


def send(process, number):
    with suppress(psutil.NoSuchProcess):
        process.send_signal(number)


def freeze(server):
    """Stops every process below `serve`, also one forked meanwhile, which would keep the port."""
    frozen = set()
    while running := set(server.processes()) - frozen:
        for process in running:
            send(process, signal.SIGSTOP)
        frozen |= running
    return frozen


def test_killing_any_process_loses_no_acknowledged_write_and_needs_no_hand_work(server):
    site = OverHttp(server)
    owner = new_team(site, "Acme", "Olive Owner", "owner@example.com")

    def heartbeat():
        with server.connect() as database:
            return database.execute(HEARTBEAT).fetchone()[0]

    def kill(victim):
        family = [victim, *victim.children(recursive=True)]
        victim.kill()
        server.wait_until_gone(family)
        writers.wait_for_more()

    with Writers(owner, owner.vaults.create("Ops"), [site] * 4) as writers:
        writers.wait_for_more()
        arbiter, web_worker, _ = server.processes("gunicorn")
        kill(web_worker)
        assert is_alive(arbiter)
        kill(arbiter)

        before = wait_until(heartbeat)
        kill(server.processes("celery")[0])
        wait_until(lambda: heartbeat() > before)

        failures = writers.failures
        kill(server.processes("postgres: argon_app")[0])
        kill(server.processes("bin/postgres")[0])
        assert writers.failures > failures
        assert "automatic recovery" in server.database_log

        everything = server.processes()
        server.process.kill()
        server.wait_until_gone(everything)
        server.start()
        writers.wait_for_more()

        # As in a power cut: nothing gets to clean up.
        everything = freeze(server)
        server.process.kill()
        for process in everything:
            send(process, signal.SIGKILL)
        server.wait_until_gone(everything)
        server.start()
        writers.wait_for_more()

    with server.connect() as database:
        assert_nothing_lost(database, writers.acknowledged)
    for (entry, number), password in list(writers.acknowledged.items())[::10]:
        assert owner.entries.open(entry, number).details["password"] == password
    assert server.run("verify_audit").returncode == 0
    assert " 500 " not in server.log
