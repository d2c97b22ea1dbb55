"""From the log to a TLS receiver on loopback, through the real worker."""

import random
import statistics
import time

from audit.siem.models import Destination
from tests.audit.logs import new_team, write
from tests.audit.siem.destinations import WORKER_ENVIRONMENT, connect
from tests.audit.siem.receivers import RECEIVERS
from tests.fixtures.waiting import wait_until


def bench_siem(bench, start_worker, start_receiver):
    start_worker(**WORKER_ENVIRONMENT)
    write(quiet := new_team())
    connect(quiet.team_id, splunk := start_receiver("splunk"))
    wait_until(lambda: splunk.documents)

    def delay_after(pause):
        time.sleep(pause)
        count, started = len(splunk.documents), time.perf_counter()
        write(quiet)
        wait_until(lambda: len(splunk.documents) > count)
        return time.perf_counter() - started

    # The long pause lets the destination's thread end, so that one event pays for new connections.
    delays = [delay_after(random.random()) for _ in range(bench.size(20, small=3))] + [delay_after(12)]
    bench.report("Event to a SIEM receiver, median", statistics.median(delays), "s")
    bench.report("Event to a SIEM receiver, slowest", max(delays), "s", at_most=2)

    busy, backlog = new_team(), bench.size(50_000, small=2000)
    for _ in range(backlog // 200):
        write(busy, times=200, metadata={"format": "csv"})
    for kind in RECEIVERS:
        receiver = start_receiver(kind)
        started = time.perf_counter()
        destination = connect(busy.team_id, receiver)
        wait_until(Destination.objects.filter(id=destination.id, seq=backlog).exists, seconds=600)
        rate = backlog / (time.perf_counter() - started)
        assert receiver.positions == list(range(1, backlog + 1))
        receiver.items.clear()
        receiver.documents.clear()
        name = f"Backlog of {backlog:,} to {destination.get_kind_display()}"
        bench.report(name, rate, "events/s", at_least=2000)
