import pytest


@pytest.fixture
def ops(cast):
    """A team vault of the Owner's."""
    return cast.owner.vaults.create("Ops")
