"""The Member owns the vault, and the Auditor is their contact."""

import pytest
from django.utils import timezone

from accounts.models import MailServer, OutgoingMail


@pytest.fixture
def entry(cast):
    folder = cast.member.vaults.create_folder(cast.member.personal_vault, "Money")
    return cast.member.entries.create(folder, "Bank", password="first")


@pytest.fixture
def access(cast, entry):
    vaults = [cast.member.personal_vault]
    return cast.member.emergency.name_contact(cast.auditor.target, vaults, wait_days=3, inactivity_days=14)


@pytest.fixture
def outbox(cast):
    """Gives what was queued since the last call. The server is untested, so nothing is sent."""
    MailServer.objects.create(team_id=cast.team, host="127.0.0.1", port=1, sender="argon@example.com")

    def take():
        queued = sorted(OutgoingMail.objects.values_list("recipient", "subject"))
        OutgoingMail.objects.all().delete()
        return [(recipient.partition("@")[0], subject) for recipient, subject in queued]

    return take


@pytest.fixture
def clock(monkeypatch):
    """Stops the server's clock at `clock[0]`."""
    now = [timezone.now()]
    monkeypatch.setattr(timezone, "now", lambda: now[0])
    return now
