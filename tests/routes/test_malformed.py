"""No malformed request gives a 500. The Owner sends them, so that they get as far as possible."""

import json
import os
import socket
import traceback
from collections import Counter
from copy import deepcopy
from urllib.parse import parse_qsl, quote, urlencode

import hypothesis
import pytest
import schemathesis
from django.db import transaction
from django.http import QueryDict

from tests.routes import world
from tests.routes.test_routes import TABLES, filled

TEXTS = ["", "a\0b", "\ud800", "x" * 70_000, "-1", "9" * 5000, "²", "0001-01-01", "9999-12-31", "a\r\nb: c"]
JSON_VALUES = ["", "a\0b", "x" * 70_000, -1, 2**63, None, [], "0001-01-01T00:00:00+23:59", "0" * 32]
EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", "4"))


class Sender:
    def __init__(self, cast):
        self.names, self.client, self.faults = world.build(cast), cast.owner.pages, {}
        self.client.raise_request_exception = False
        self.schema = self.client.get("/v1/openapi.json").json()
        self.statuses = Counter()

    def documented_fields(self, path):
        parameters = self.schema["paths"].get(path, {}).get("get", {}).get("parameters", [])
        return {parameter["name"] for parameter in parameters}

    def send(self, method, path, content="", content_type="application/json"):
        cookies = deepcopy(self.client.cookies)
        with transaction.atomic():
            response = self.client.generic(method, path, content, content_type)
            b"".join(response)
            transaction.set_rollback(True)
        self.client.cookies = cookies
        self.statuses[response.status_code] += 1
        if response.status_code >= 500:
            error = response.exc_info and response.exc_info[1]
            stack = traceback.extract_tb(error.__traceback__) if error else []
            ours = [
                f"{frame.filename}:{frame.lineno}" for frame in stack if "site-packages" not in frame.filename
            ]
            self.faults.setdefault(
                str(ours[-1:] or path[:80]), f"{method} {path[:120]} {content[:200]!r}: {error!r:.200}"
            )

    def assert_no_fault(self):
        assert self.statuses[401] + self.statuses[403] < self.statuses.total() / 4, (
            "The gates stopped too much."
        )
        assert not self.faults, "\n".join(f"{place} {request}" for place, request in self.faults.items())


@pytest.fixture
def sender(cast, monkeypatch):
    def find_no_host(host, *args, **kwargs):
        host.encode("idna")  # As the real function does first.
        raise socket.gaierror(socket.EAI_NONAME, "Name or service not known")

    # Some forms name a host to connect to.
    monkeypatch.setattr(socket, "getaddrinfo", find_no_host)
    return Sender(cast)


@pytest.fixture
def fields_read(monkeypatch):
    """The names that views look for in a query or a form."""
    names = set()

    def noting(method):
        return lambda self, name, *args, **kwargs: names.add(name) or method(self, name, *args, **kwargs)

    for name in ("__getitem__", "__contains__", "getlist"):
        monkeypatch.setattr(QueryDict, name, noting(getattr(QueryDict, name)))
    return names


def requests_of(table, names):
    """The first example of each request in the table."""
    examples = {route.request: route.body for route in reversed(TABLES[table])}
    for request, body in examples.items():
        yield *filled(request, names).split(), filled(body or {}, names)


def encoded(fields):
    return urlencode(fields, doseq=True, errors="surrogatepass")


def with_one_value_changed(document):
    members = document.items() if isinstance(document, dict) else enumerate(document)
    for key, member in members:
        inner = with_one_value_changed(member) if isinstance(member, dict | list) else ()
        for value in (*JSON_VALUES, *inner):
            changed = document.copy()
            changed[key] = value
            yield changed


def send_hostile_values(sender, fields_read, requests):
    for method, address, body in requests:
        path, _, query = address.partition("?")
        if method != "GET" and path.startswith("/v1/"):
            for changed in with_one_value_changed(body) if isinstance(body, dict) else ():
                sender.send(method, address, json.dumps(changed))
            continue

        def submit(fields, method=method, path=path, address=address):
            if method == "GET":
                sender.send(method, f"{path}?{encoded(fields)}")
            else:
                sender.send(method, address, encoded(fields), "application/x-www-form-urlencoded")

        sound = dict(parse_qsl(query)) if method == "GET" else body
        fields_read.clear()
        submit(sound)
        for name in sorted(fields_read - {"csrfmiddlewaretoken"} | sender.documented_fields(path)):
            for text in TEXTS:
                submit(sound | {name: text})


@pytest.mark.parametrize("table", TABLES)
def test_no_hostile_value_in_a_query_a_form_or_a_body_causes_a_fault(sender, fields_read, table):
    send_hostile_values(sender, fields_read, requests_of(table, sender.names))
    sender.assert_no_fault()


def test_a_fault_would_be_found(sender, fields_read, monkeypatch):
    monkeypatch.setattr(
        "vaults.listing._time_in", lambda cursor, _: None if cursor is None else int(cursor) and None
    )
    send_hostile_values(sender, fields_read, [("GET", "/v1/entries", {})])
    with pytest.raises(AssertionError, match="ValueError"):
        sender.assert_no_fault()


def test_no_hostile_part_of_a_path_causes_a_fault(sender):
    for table in TABLES:
        for method, address, _ in requests_of(table, sender.names):
            parts = address.partition("?")[0].split("/")
            for position in (
                index for index, part in enumerate(parts) if any(map(str.isdigit, part)) and index > 1
            ):
                for text in ("a\0b", "9" * 40):
                    sender.send(
                        method, "/".join([*parts[:position], quote(text), *parts[position + 1 :]]), "{}"
                    )
    sender.assert_no_fault()


def test_schemathesis_finds_no_fault_in_the_api(sender):
    schema = schemathesis.openapi.from_dict(sender.schema)
    known = {f"{name}_id": value for name, value in sender.names.items()}
    known["user_id"] = known["member_id"] = known["bystander_id"]
    for operation in (result.ok() for result in schema.get_all_operations()):
        strategies = [operation.as_strategy(generation_mode=mode) for mode in schemathesis.GenerationMode]

        @hypothesis.settings(
            max_examples=EXAMPLES,
            derandomize=True,
            deadline=None,
            suppress_health_check=list(hypothesis.HealthCheck),
        )
        @hypothesis.given(hypothesis.strategies.one_of(strategies))
        def attempt(case):
            ids = {name: quote(str(known.get(name, value))) for name, value in case.path_parameters.items()}
            query = encoded(case.query) if isinstance(case.query, dict) else ""
            body = case.body if isinstance(case.body, bytes) else json.dumps(case.body, default=str)
            sender.send(case.method, f"{case.path.format_map(ids)}?{query}", body)

        attempt()
    sender.assert_no_fault()
