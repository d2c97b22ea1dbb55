import pytest
from django.utils import timezone

from accounts.models import MailServer, OutgoingMail


@pytest.fixture
def notices(cast):
    """A function that gives the subjects of the mail that waits for someone."""
    MailServer.objects.create(
        team_id=cast.team, host="localhost", port=25, security="none", confirmed_at=timezone.now()
    )
    waiting = OutgoingMail.objects.order_by("created_at")
    return lambda person: [mail.subject for mail in waiting.filter(recipient=person.email)]
