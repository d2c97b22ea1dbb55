"""Nothing that is written to a row keeps the Admins from hearing of a fault or a critical event."""

from datetime import timedelta
from uuid import uuid4

import pytest
from django.utils import timezone

from audit import events, jobs
from audit.models import JobRun, Log, Tally
from audit.tasks import send_alerts
from audit.trail import create_log, record_refusal
from audit.verification import verify
from tests.audit.logs import new_team, read, write

TAMPER = "UPDATE audit_event SET user_name = 'Someone else' WHERE seq = 2"
FUTURE = timezone.now() + timedelta(days=3650)


@pytest.fixture
def actor(db):
    actor = new_team()
    write(actor, times=3)
    return actor


@pytest.fixture
def sql(superuser_connection):
    return superuser_connection.execute


def fault_of(log_id):
    return Log.objects.values_list("fault", flat=True).get(id=log_id)


@pytest.mark.parametrize(
    "change",
    [
        "fault_reported_at = now() + interval '10 years'",
        "fault_reported_at = now() - interval '1 minute'",
        "fault_reported_at = now(), fault = 'Nothing to see.', fault_tag = sha256('guess')",
        "fault_reported_at = 'infinity'",
        "verified_at = 'infinity'",
        "team_id = gen_random_uuid()",
    ],
)
def test_a_fault_is_reported_whatever_the_log_row_says(actor, sql, alerts, change):
    sql(TAMPER)
    sql(f"UPDATE audit_log SET {change}")
    verify(actor.team_id)
    assert fault_of(actor.team_id).startswith("Event 2 ")
    assert [sent["team_id"] for sent in alerts] == [actor.team_id]
    assert len(read(actor.team_id, "verification_failed")) == 1


@pytest.mark.parametrize("change", ["fault = ''", "fault_reported_at = fault_reported_at - interval '2 s'"])
def test_changing_the_marks_of_a_report_brings_another(actor, sql, alerts, change):
    sql(TAMPER)
    verify(actor.team_id)
    verify(actor.team_id)
    assert len(alerts) == 1
    sql(f"UPDATE audit_log SET {change}")
    verify(actor.team_id)
    assert (len(alerts), fault_of(actor.team_id)[:8]) == (2, "Event 2 ")


def test_the_marks_of_one_log_do_not_quiet_another(actor, sql, alerts):
    other = new_team()
    write(other, times=3)
    sql(TAMPER)
    verify(other.team_id)
    marks = Log.objects.values("fault", "fault_reported_at", "fault_tag").get(id=other.team_id)
    Log.objects.update(**marks)
    verify(actor.team_id)
    assert [sent["team_id"] for sent in alerts] == [other.team_id, actor.team_id]


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE audit_event SET timestamp = -9223372036854775808 WHERE seq = 2",
        "UPDATE audit_event SET seq = 9223372036854775807 WHERE seq = 2",
        "UPDATE audit_event SET entry_ids = ARRAY[ARRAY[NULL::uuid]] WHERE seq = 2",
        "UPDATE audit_event SET details = '', signature = 'é', id = '' WHERE seq = 2",
        "UPDATE audit_log SET seq = 9223372036854775807, timestamp = 9223372036854775807",
    ],
)
def test_an_outlandish_value_is_a_fault_and_not_a_crash(actor, sql, alerts, statement):
    sql(statement)
    assert verify(actor.team_id).fault == fault_of(actor.team_id) != ""
    assert len(alerts) == 1


def test_a_fault_in_a_personal_log_goes_to_its_team(actor, sql, alerts):
    personal = uuid4()
    create_log(personal, team_id=actor.team_id)
    write(actor, times=3, log_id=personal)
    sql(TAMPER + " AND log_id = %s", [personal])
    verify(personal)
    assert [sent["team_id"] for sent in alerts] == [actor.team_id]


@pytest.mark.parametrize(
    "change",
    [
        "alerted_at = now() + interval '10 years'",
        "alerted_at = now() - interval '1 minute'",
        "alerted_at = 'infinity'",
        "watched_seq = seq",
        "watched_seq = seq + 1000",
        "team_id = gen_random_uuid()",
    ],
)
def test_a_critical_event_is_mailed_once_whatever_the_log_row_says(actor, sql, alerts, change):
    send_alerts()
    write(actor, events.LEGAL_HOLD_LIFTED)
    sql(f"UPDATE audit_log SET {change}")
    send_alerts()
    send_alerts()
    assert ["lifted the legal hold" in sent["body"] for sent in alerts] == [True]


def test_a_head_that_was_raised_for_a_while_skips_no_later_event(actor, sql, alerts):
    sql("UPDATE audit_log SET seq = seq + 1000")
    send_alerts()
    sql("UPDATE audit_log SET seq = seq - 1000")
    write(actor, events.LEGAL_HOLD_LIFTED)
    send_alerts()
    assert len(alerts) == 1


def test_a_tally_from_the_future_hides_no_refusal(actor):
    record_refusal(actor, events.ACCESS_DENIED)
    Tally.objects.update(since=FUTURE, count=1000)
    record_refusal(actor, events.ACCESS_DENIED)
    assert len(read(actor.team_id, "access_denied")) == 2


def test_a_run_in_the_future_does_not_pass_for_a_worker(db):
    JobRun.objects.create(name="any", finished_at=FUTURE)
    assert not jobs.worker_is_running()
