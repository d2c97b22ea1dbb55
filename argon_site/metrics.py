"""Prometheus metrics at /metrics, if ARGON_METRICS_TOKEN is set. No label names a team or a person."""

import hmac
import os
import time
from collections.abc import Iterator
from datetime import datetime
from functools import cache

from django.conf import settings
from django.db import Error, connection
from django.db.models import Count, Min, Q, Sum
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, CollectorRegistry, Counter, Histogram, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector

from accounts.models import OutgoingMail
from argon_site.headers import Handler
from argon_site.logs import method_of, route_of
from argon_site.models import Installation
from audit.models import Log

BUCKETS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5)


class Meters:
    def __init__(self) -> None:
        self.registry = CollectorRegistry()
        # Under gunicorn each process counts into a file, and a scrape adds them up.
        shared = "PROMETHEUS_MULTIPROC_DIR" in os.environ
        own = None if shared else self.registry
        self.requests = Counter(
            "argon_requests", "Requests answered.", ["method", "route", "status"], registry=own
        )
        self.seconds = Histogram(
            "argon_request_seconds", "Time to answer.", ["route"], buckets=BUCKETS, registry=own
        )
        if shared:
            MultiProcessCollector(self.registry)  # type: ignore[no-untyped-call]
        self.registry.register(DatabaseGauges())


class DatabaseGauges(Collector):
    def collect(self) -> Iterator[GaugeMetricFamily]:
        try:
            gauges = list(_read_gauges())
        except Error:
            gauges = []
        yield GaugeMetricFamily("argon_database_up", "Whether the database answers.", bool(gauges))
        for name, meaning, value in gauges:
            number = value.timestamp() if isinstance(value, datetime) else float(value or 0)
            yield GaugeMetricFamily(f"argon_{name}", meaning, number)


def measure_requests(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        if request.path == "/metrics":
            return _scrape(request)
        started = time.perf_counter()
        response = get_response(request)
        route = route_of(request)
        _meters().requests.labels(method_of(request), route, response.status_code).inc()
        _meters().seconds.labels(route).observe(time.perf_counter() - started)
        return response

    _meters()
    return middleware


@cache
def _meters() -> Meters:
    return Meters()


def _scrape(request: HttpRequest) -> HttpResponse:
    expected = f"Bearer {settings.ARGON_METRICS_TOKEN}"
    if not hmac.compare_digest(request.headers.get("Authorization", "").encode(), expected.encode()):
        return HttpResponse(status=401, headers={"WWW-Authenticate": "Bearer"})
    body = generate_latest(_meters().registry)
    return HttpResponse(body, content_type=CONTENT_TYPE_PLAIN_0_0_4, headers={"Cache-Control": "no-store"})


def _read_gauges() -> Iterator[tuple[str, str, datetime | int | None]]:
    installation = Installation.objects.first() or Installation()
    yield (
        "worker_seen_timestamp_seconds",
        "When a worker last ran the heartbeat.",
        installation.worker_seen_at,
    )
    yield "backup_timestamp_seconds", "When the last backup was made.", installation.backed_up_at
    logs = Log.objects.aggregate(
        events=Sum("seq"), verified=Sum("verified_seq"), faulty=Count("id", filter=~Q(fault=""))
    )
    yield "audit_events", "Events ever written.", logs["events"]
    yield "audit_events_verified", "How many of them verification has reached.", logs["verified"]
    yield "audit_logs_faulty", "Logs that failed verification.", logs["faulty"]
    mail = OutgoingMail.objects.aggregate(count=Count("id"), oldest=Min("created_at"))
    yield "mail_waiting", "Messages not yet delivered.", mail["count"]
    yield "mail_oldest_timestamp_seconds", "When the oldest of them was queued.", mail["oldest"]
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_database_size(current_database())")
        yield "database_bytes", "The database's size on disk.", cursor.fetchone()[0]
