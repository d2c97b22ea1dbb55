import pytest

SEED = "otpauth://totp/db?secret=JBSWY3DPEHPK3PXP"


@pytest.fixture
def entry(cast, ops):
    pin = [
        {"name": "PIN", "value": "4321", "hidden": True},
        {"name": "Port", "value": "5432", "hidden": False},
    ]
    return cast.owner.entries.create(
        ops, "Database", username="root", password="hunter2", totp=SEED, notes="Ask Ada", fields=pin
    )
