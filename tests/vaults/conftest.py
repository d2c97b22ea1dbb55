import pytest


@pytest.fixture
def vault(cast):
    return cast.manager.vaults.create("Ops")


@pytest.fixture
def folder(cast, vault):
    return cast.manager.vaults.create_folder(vault, "AWS")


@pytest.fixture
def entry(cast, folder):
    return cast.manager.entries.create(folder, "Root", password="first")
