import pytest

from argon_client.api import Api
from argon_client.client import Client
from argon_client.flows.signing_in import MasterPassword, sign_in
from tests.fixtures.serve import DEMO_PASSWORD

EVERYTHING = {"Personal", "Infrastructure", "Company", "Finance"}
VAULTS = {
    "owner": EVERYTHING,
    "admin": EVERYTHING,
    "manager": {"Personal", "Infrastructure", "Company"},
    "auditor": {"Personal", "Company", "Finance"},
    "member": {"Personal", "Infrastructure", "Company"},
    "contractor": {"Personal"},
}


@pytest.mark.parametrize("part", VAULTS)
def test_each_account_of_the_demo_opens_all_that_it_lists(demo_server, part):
    person = Client(*sign_in(Api(demo_server.url), f"{part}@example.com", MasterPassword(DEMO_PASSWORD)))
    whole_vaults = {each.path[0] for each in person.vaults.all() if each.rights and not each.container.folder}
    assert whole_vaults >= VAULTS[part]
    listed = person.entries.all()
    opened = person.entries.open_many([entry.id for entry in listed])
    assert [entry.title for entry in opened] == [entry.title for entry in listed]
    assert ("Primary database" in [entry.title for entry in opened]) == ("Infrastructure" in VAULTS[part])
