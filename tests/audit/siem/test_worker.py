"""Delivery by the real Celery worker, and by its forwarder in this process."""

import os
import signal
import threading

import pytest
from django.db import connection

from audit.siem import forwarder
from audit.siem.models import Destination
from tests.audit.logs import new_team, write
from tests.audit.siem.destinations import WORKER_ENVIRONMENT, connect
from tests.fixtures.waiting import wait_until

EVENTS = 10_000


@pytest.fixture
def start_forwarder(db):
    started = []

    def start():
        started.append(forwarder.Forwarder())
        started[-1].start()

    yield start
    for running in started:
        running.stop(60)


def test_ten_thousand_events_survive_a_killed_worker_and_an_outage(start_worker, start_receiver):
    actor, hook = new_team(), start_receiver("webhook")
    for _ in range(EVENTS // 200):
        write(actor, times=200)
    destination = connect(actor.team_id, hook)
    in_flight = threading.Event()

    def take_and_never_answer(request):
        hook.accept(request)
        in_flight.set()
        hook.hang(request)

    hook.script.extend([hook.accept] * 5 + [take_and_never_answer])
    worker = start_worker(**WORKER_ENVIRONMENT)
    wait_until(in_flight.is_set)
    os.kill(worker.process.pid, signal.SIGKILL)
    worker.process.wait()
    hook.stop()
    destination.refresh_from_db()
    unanswered = len(hook.positions) - destination.seq
    assert 0 < unanswered < destination.seq < EVENTS

    start_worker(**WORKER_ENVIRONMENT)
    wait_until(Destination.objects.filter(errors_in_a_row__gte=2).exists)
    hook.start()
    wait_until(Destination.objects.filter(seq=EVENTS).exists)

    assert list(dict.fromkeys(hook.positions)) == list(range(1, EVENTS + 1))
    assert len(hook.positions) == EVENTS + unanswered
    assert hook.requests[5][0]["webhook-id"] == hook.requests[6][0]["webhook-id"]


def test_hanging_destinations_delay_neither_actions_nor_another_destination(start_forwarder, start_receiver):
    write(actor := new_team())
    hanging, healthy = start_receiver("splunk"), start_receiver("elasticsearch")
    hanging.script.extend([hanging.hang] * 6)
    for receiver in [hanging] * 6 + [healthy]:
        connect(actor.team_id, receiver)
    start_forwarder()
    wait_until(lambda: len(hanging.requests) == 6)

    write(actor)
    wait_until(lambda: healthy.positions == [1, 2])
    assert not Destination.objects.filter(error_count__gt=0).exists()


def test_two_workers_send_each_event_once(start_forwarder, start_receiver):
    actor, splunk = new_team(), start_receiver("splunk")
    write(actor, times=900)
    connect(actor.team_id, splunk)
    start_forwarder()
    start_forwarder()
    wait_until(Destination.objects.filter(seq=900).exists)
    assert splunk.positions == list(range(1, 901))


def test_more_destinations_than_threads_take_turns(start_forwarder, start_receiver, monkeypatch):
    monkeypatch.setattr(forwarder, "MOST_THREADS", 1)
    monkeypatch.setattr(forwarder, "LINGER_SECONDS", 1000)
    write(actor := new_team())
    splunk = start_receiver("splunk")
    for _ in range(3):
        connect(actor.team_id, splunk)
    start_forwarder()
    wait_until(lambda: splunk.positions == [1, 1, 1])


def test_forwarding_goes_on_after_the_database_drops_it(
    start_forwarder, start_receiver, superuser_connection
):
    write(actor := new_team())
    connect(actor.team_id, splunk := start_receiver("splunk"))
    start_forwarder()
    wait_until(Destination.objects.filter(seq=1).exists)
    with connection.cursor() as cursor:
        own = cursor.execute("SELECT pg_backend_pid()").fetchone()
    dropped = superuser_connection.execute(
        "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity"
        " WHERE usename = 'argon_app' AND pid <> %s AND query LIKE '%%siem_destination%%'",
        own,
    )
    assert dropped.rowcount > 0

    write(actor)
    wait_until(lambda: splunk.positions == [1, 2])
