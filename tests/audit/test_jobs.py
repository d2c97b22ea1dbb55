from datetime import timedelta

from django.db.models import F

from audit import jobs, tasks
from audit.models import JobRun, Log
from tests.audit.logs import new_team, write
from tests.fixtures.waiting import wait_until


def test_a_real_worker_verifies_at_its_start_and_reports_each_result(start_worker, owner_connection):
    actor = new_team()
    write(actor, times=2, days_ago=3000)
    assert not jobs.worker_is_running()
    start_worker()
    wait_until(JobRun.objects.filter(name=tasks.verify_new_events.name).exists)
    assert Log.objects.get(id=actor.team_id).verified_seq == 2

    owner_connection.execute("REVOKE DELETE ON audit_event FROM argon_retention")
    try:
        tasks.prune_logs.delay()
        wait_until(JobRun.objects.filter(name=tasks.prune_logs.name).exists)
    finally:
        owner_connection.execute("GRANT DELETE ON audit_event TO argon_retention")
    results = {job.label: job.last_run and job.last_run.error for job in jobs.scheduled()}
    assert results["Verify new audit events"] == ""
    assert results["Remove expired audit events"] == "ProgrammingError"
    assert results["Send alerts"] is None

    assert jobs.worker_is_running()
    JobRun.objects.update(finished_at=F("finished_at") - timedelta(minutes=4))
    assert not jobs.worker_is_running()
