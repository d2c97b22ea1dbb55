from ipaddress import ip_network

import pytest

from tests.accounts.mail.steps import save, send_test


@pytest.fixture(autouse=True)
def _allow_loopback(settings):
    settings.ARGON_OUTBOUND_NETWORKS = [ip_network("127.0.0.1")]


@pytest.fixture
def relay(cast, smtp):
    """The cast's mail server, saved and confirmed."""
    save(cast.admin, smtp)
    send_test(cast.admin)
    smtp.messages.clear()
    return smtp
