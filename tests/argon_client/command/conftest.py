import pytest

from argon_client.format.service_tokens import ServiceToken
from argon_client.resources import Rights
from tests.argon_client.command.program import Command


@pytest.fixture
def signed_out(tmp_path):
    return Command(tmp_path / "config")


@pytest.fixture
def folder(cast, live_server):
    return cast.manager.vaults.create_folder(cast.manager.vaults.create("Ops"), "AWS")


@pytest.fixture
def entry(cast, folder):
    fields = [{"name": "API key", "value": "sk-1", "hidden": True}]
    return cast.manager.entries.create(
        folder, "Root", username="root", password="pä$$ word", urls=["https://a.example"], fields=fields
    )


@pytest.fixture
def service(cast, folder):
    target, token = cast.manager.services.create("Deploy")
    cast.manager.grants.give(folder, target, Rights.EDIT)
    return target, token


@pytest.fixture
def argon(signed_out, service, live_server):
    """With the token of a service account that can edit Ops/AWS."""
    signed_out.variables["ARGON_TOKEN"] = ServiceToken(live_server.url, service[1].secret).write()
    return signed_out
