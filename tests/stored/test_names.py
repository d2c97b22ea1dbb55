"""Names that programs depend on, and that would change unnoticed when code moves."""

import json

import pytest

from argon_site.celery import app
from tests.stored.client_names import client_names, still_takes
from tests.stored.test_stored_data import RELEASES


def present_names(client):
    paths = client.get("/v1/openapi.json").json()["paths"]
    app.loader.import_default_modules()
    return {
        "operation_ids": {
            f"{method.upper()} {path}": operation["operationId"]
            for path, operations in sorted(paths.items())
            for method, operation in operations.items()
        },
        "tasks": sorted(name for name in app.tasks if not name.startswith("celery.")),
        "argon_client": client_names(),
    }


@pytest.fixture(params=RELEASES, ids=lambda directory: directory.name)
def released(request):
    return json.loads((request.param / "names.json").read_text())


def test_every_route_keeps_its_operation_id(db, client, released):
    """Generated clients name their functions after these."""
    present = present_names(client)["operation_ids"]
    assert {route: present.get(route) for route in released["operation_ids"]} == released["operation_ids"]


def test_every_task_keeps_its_name(db, client, released):
    """Queued messages and the record of each job's last run hold these."""
    assert set(released["tasks"]) - set(present_names(client)["tasks"]) == set()


def test_the_client_offers_all_that_it_did_and_takes_the_same_arguments(released):
    present = client_names()
    assert [name for name in released["argon_client"] if name not in present] == []
    assert {
        name: (parameters, present[name])
        for name, parameters in released["argon_client"].items()
        if parameters is not None and not still_takes(parameters, present[name])
    } == {}


@pytest.mark.parametrize(
    ("present", "fits"),
    [
        ("vault, name=, *tags=", True),
        ("vault, name=, note=, *tags=, *more=", True),
        ("vault, note=, name=, *tags=", False),
        ("vault, name, *tags=", False),
        ("vault, name=", False),
        ("vault, name=, *tags=, *more", False),
    ],
)
def test_only_an_added_optional_argument_is_a_compatible_change(present, fits):
    assert still_takes("vault, name=, *tags=", present) == fits
