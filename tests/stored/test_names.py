"""Names that follow from a module's path unless they are pinned, and so would change when code moves."""

import json

import pytest

from argon_site.celery import app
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
