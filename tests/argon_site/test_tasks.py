import tempfile

from argon_core.schedule import collect_schedule
from argon_site.celery import app
from argon_site.installation import claim_database
from argon_site.models import Installation
from argon_site.tasks import heartbeat
from tests.fixtures.waiting import wait_until


def test_everything_scheduled_is_a_task():
    app.loader.import_default_modules()
    scheduled = {entry["task"] for entry in collect_schedule().values()}
    assert heartbeat.name in scheduled
    assert scheduled <= set(app.tasks)


def test_a_task_waits_in_the_queue_until_it_is_run(run_tasks):
    claim_database()
    heartbeat.delay()
    assert Installation.objects.get().worker_seen_at is None
    assert run_tasks() == [heartbeat.name]
    assert Installation.objects.get().worker_seen_at


def test_the_queue_passes_over_a_damaged_message_and_needs_no_temporary_directory(settings, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(settings.ARGON_DATA_DIR / "absent" / "tmp"))
    (settings.ARGON_DATA_DIR / "queue" / "0_damaged.celery.msg").touch()
    heartbeat.delay()
    with app.connection_for_read() as broker:
        assert broker.default_channel.basic_get("celery", no_ack=True).headers["task"] == heartbeat.name
        assert broker.default_channel.basic_get("celery", no_ack=True) is None


def test_a_worker_says_that_it_is_there(start_worker):
    claim_database()
    start_worker()
    assert wait_until(lambda: Installation.objects.get().worker_seen_at)
