import pytest

from tests.tampering.devices import BrowserDevice, PythonDevice


@pytest.fixture(params=["python", "browser"])
def device_of(request, browser_of):
    """Gives someone a new device, which has loaded their keys once."""
    return PythonDevice if request.param == "python" else lambda person: BrowserDevice(browser_of(person))
