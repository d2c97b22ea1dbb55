import pytest

from tests.vaults.transfer.driver import Driver


@pytest.fixture(scope="session")
def driver(tmp_path_factory):
    driver = Driver(tmp_path_factory.mktemp("driver"))
    with driver.process:
        yield driver


@pytest.fixture(scope="session")
def read(driver):
    return driver.read
