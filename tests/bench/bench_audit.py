import io
import tracemalloc

import pytest
from django.core.management import call_command

from tests.bench.large_log import fill


@pytest.fixture
def log(bench, cast, owner_connection):
    # The cast's own events are newer than the year that is made up.
    owner_connection.execute("DELETE FROM audit_event")
    owner_connection.execute("UPDATE audit_log SET seq = 0, timestamp = 0, hash = repeat('0', 64)")
    return fill(cast.team, bench.size(1_000_000, small=5_000), owner_connection)


def filters_on(log):
    busy, quiet, vault = log.people[0].id, log.people[-1].id, log.vaults[0]
    return [
        "",
        *(f"actor_id={busy}", f"actor_id={quiet}", f"actor_id={busy}&categories=TEAM,SHARE,ADMIN"),
        *(
            f"target_id={vault}",
            f"target_id={log.entries[0]}",
            f"target_id={vault}&categories=ENTRY&period=7d",
        ),
        *("actions=item_viewed", "actions=login_failed,login_throttled&period=24h", "categories=AUTH,SHARE"),
        *("severity=info", "severity=warning,critical", "status=blocked", "connector=link", "min_risk=70"),
        *("network=10.0.39.0/24", "period=90d", "end_time=2000-01-01"),
        # Each part is common and nothing matches both, so no search can stop early.
        *("actions=item_viewed&categories=AUTH", f"target_id={vault}&categories=AUTH"),
        f"actor_id={busy}&network=10.0.1.0/24",
    ]


def bench_audit_log(bench, cast, log):
    def fetch(path):
        response = cast.auditor.pages.get(path)
        assert response.status_code == 200
        return sum(piece.count(b"\n") for piece in response)

    size = f"{log.size:,} events"
    times = {query: bench.seconds(lambda q=query: fetch(f"/audit?{q}")) for query in filters_on(log)}
    print(*(f"{seconds * 1000:6.1f} ms  {query}" for query, seconds in times.items()), sep="\n")
    slowest = max(times.values()) * 1000
    bench.report(f"Audit page, slowest of {len(times)} filters, {size}", slowest, "ms", at_most=100)
    bench.report(f"Audit chart, {size}", bench.seconds(lambda: fetch("/audit/overview")) * 1000, "ms")

    lines = []
    seconds = bench.seconds(lambda: lines.append(fetch("/audit/download")), rounds=1)
    assert lines == [log.size + 1]
    bench.report(f"Audit CSV, {size}", log.size / seconds, "rows/s", at_least=20_000)

    # Tracing slows the export several times over, so it gets a run of its own.
    tracemalloc.start()
    fetch("/audit/download?period=90d")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    bench.report("Audit CSV, peak of Python's allocations for 90 days of them", peak / 1e6, "MB", at_most=50)

    seconds = bench.seconds(lambda: call_command("verify_audit", stdout=io.StringIO()), rounds=1)
    bench.report(f"Full verification, {size}", log.size / seconds, "events/s", at_least=10_000)
