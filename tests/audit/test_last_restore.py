from datetime import timedelta

from django.utils import timezone

from audit import events
from audit.epochs import last_restore, start_epoch


def test_only_a_restore_that_the_server_signed_is_shown(cast, superuser_connection):
    assert cast.member.last_restore() is None
    superuser_connection.execute("UPDATE audit_event SET action = 'log_restored' WHERE seq = 2")
    assert last_restore(cast.team) is None
    assert b"records no restore" in cast.member.pages.get("/devices/restore").content

    before = timezone.now() - timedelta(seconds=1)
    start_epoch(events.LOG_RESTORED)
    assert before < cast.member.last_restore() <= timezone.now()
    assert b"records a restore on" in cast.member.pages.get("/devices/restore").content
