import pytest

from argon_client.resources import Rights


@pytest.fixture
def entry(cast, ops):
    return cast.owner.entries.create(ops, "Database", username="root", password="hunter2")


@pytest.fixture
def editing(cast, ops):
    """The id of the grant that lets the member edit Ops."""
    return cast.owner.grants.give(ops, cast.member.target, Rights.EDIT)
