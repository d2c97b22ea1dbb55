"""Opening and saving an entry, with the signed audit event, against a bare Django view."""

import itertools
import statistics
import sys

import pytest

from argon_site.runtime.child import Child
from argon_site.runtime.postgres import Postgres
from argon_site.runtime.roles import APP
from tests.bench.load import Stream, median_seconds, request, requests_per_second
from tests.bench.workplace import UNLIMITED, Workplace
from tests.fixtures.serve import Server
from tests.fixtures.waiting import accepts_connections, free_port, wait_until

CLIENTS = 8


@pytest.fixture(scope="module")
def workplace():
    with Server(**UNLIMITED) as server:
        yield Workplace(server.start())


@pytest.fixture(scope="module")
def bare(workplace):
    server, port = workplace.server, free_port()
    command = [sys.executable, "-m", "gunicorn", "--config=python:argon_site.gunicorn", "--workers=2"]
    environment = server.environment | {"BARE_DATABASE_URL": Postgres(server.data_dir).url(APP)}
    child = Child([*command, f"--bind=127.0.0.1:{port}", "tests.bench.bare:application"], env=environment)
    wait_until(lambda: accepts_connections(port))
    yield Stream(port, itertools.repeat(request("GET", f"/rows/{workplace.vault.id}")))
    child.stop(0)


def bench_one_client(bench, workplace, bare):
    rounds = bench.size(3000, small=400)
    streams = {"bare": bare, "open": workplace.opening(), "save": workplace.saving(rounds)}
    seconds = median_seconds(streams, rounds)
    bench.report("Bare view", seconds["bare"] * 1000, "ms")
    for name, target in (("open", 3.7), ("save", 4.0)):
        bench.report(f"{name.title()} an entry", seconds[name] * 1000, "ms")
        bench.report(
            f"{name.title()} an entry, against bare", seconds[name] / seconds["bare"], "×", at_most=target
        )


def bench_eight_clients(bench, workplace, bare):
    each, turns = bench.size(250, small=30), bench.size(5, small=3)
    loads = {
        "Bare view": [bare] * CLIENTS,
        "Opening": [workplace.opening() for _ in range(CLIENTS)],
        "Saving": [workplace.saving(each * turns) for _ in range(CLIENTS)],
    }
    measured = [[requests_per_second(streams, each) for streams in loads.values()] for _ in range(turns)]
    rates = dict(zip(loads, map(statistics.median, zip(*measured, strict=True)), strict=True))
    for name, rate in rates.items():
        bench.report(f"{name}, {CLIENTS} clients", rate, "a second")
    for name in ("Opening", "Saving"):
        bench.report(
            f"{name}, {CLIENTS} clients, share of bare", rates[name] / rates["Bare view"], at_least=0.18
        )

    workers = workplace.server.processes("gunicorn")[1:]
    resident = max(worker.memory_info().rss for worker in workers)
    bench.report("A web worker's resident memory, after that", resident / 2**20, "MiB", at_most=90)
