from dataclasses import replace
from datetime import timedelta
from uuid import uuid4

import pytest
from django.db.models import F

from accounts.events import LOGIN_FAILED, LOGIN_SUCCESS
from argon_client.resources import Rights
from audit import events
from audit.models import Habit, Log
from audit.tasks import send_alerts
from tests.audit.logs import fail_to_sign_in, new_team, read, write
from vaults.events import ITEM_VIEWED, ITEMS_EXPORTED


def scores(log_id, action=None):
    return [record["risk_score"] for record in read(log_id, action)]


def latest(log_id):
    record = read(log_id)[-1]
    return record["risk_score"], record["metadata"].get("risk")


def opens(actor, count):
    write(actor, ITEM_VIEWED, entry_ids=[uuid4() for _ in range(count)])
    return latest(actor.team_id)


def test_failed_sign_ins_add_up_for_each_account(cast, client):
    fail_to_sign_in(client, cast.admin.email, 2)
    fail_to_sign_in(client, cast.member.email, 5)
    assert scores(cast.team, "login_failed") == [0, 0, 0, 0, 45, 60, 75]
    assert latest(cast.team) == (75, {"failed_sign_ins": "5 failed sign-ins in 15 minutes"})


def test_old_failures_do_not_count_and_a_success_after_recent_ones_does(db):
    actor = new_team()
    write(actor, LOGIN_FAILED, times=2, days_ago=1, target_id=actor.id)
    write(actor, LOGIN_FAILED, times=3, target_id=actor.id)
    write(actor, LOGIN_SUCCESS, times=2, target_id=actor.id)
    assert scores(actor.team_id) == [0, 0, 0, 0, 45, 45, 0]


def test_a_network_is_new_once_and_adds_to_other_rules(db):
    actor = new_team()
    for address in ("192.0.2.1", "192.0.2.200", "198.51.100.1", "198.51.100.1", "192.0.2.1"):
        write(replace(actor, ip_address=address), LOGIN_SUCCESS, target_id=actor.id)
    assert scores(actor.team_id) == [0, 0, 30, 0, 0]
    write(replace(actor, ip_address="203.0.113.1"), ITEMS_EXPORTED)
    score, reasons = latest(actor.team_id)
    assert (score, set(reasons)) == (100, {"new_network", "bulk_export"})


def test_what_is_unusual_depends_on_the_person(db):
    quiet = new_team()
    busy = replace(quiet, id=uuid4())
    assert opens(quiet, 4)[0] == 0
    opens(busy, 40)
    Habit.objects.update(hour=F("hour") - 24)
    assert opens(quiet, 49)[0] == opens(busy, 199)[0] == 0
    assert opens(quiet, 1) == (70, {"unusual_pace": "50 entries opened within an hour; about 4 is usual"})
    assert opens(busy, 1)[0] == 70


def test_exporting_is_risky_for_team_vaults_only(cast):
    for vault in (cast.owner.personal_vault, cast.owner.vaults.create("Ops")):
        cast.owner.entries.open_many([cast.owner.entries.create(vault, "Key").id], purpose="export")
    assert (scores(cast.owner.id, "items_exported"), scores(cast.team, "items_exported")) == ([0], [70])


def test_giving_oneself_access_is_risky(cast):
    vault, group = cast.owner.vaults.create("Ops"), cast.admin.groups.create("Operators")
    for person in (cast.member, cast.admin):
        cast.admin.groups.add(group, person.target)
    for target in (cast.member.target, group, cast.admin.target):
        cast.admin.grants.give(vault, target, Rights.MANAGE)
    assert scores(cast.team, "group_member_added") == [0, 70]
    assert scores(cast.team, "grant_created") == [0, 30, 70]
    cast.admin.groups.remove(group, cast.admin.target)
    assert scores(cast.team, "group_member_removed") == [0]


class TestAlerts:
    @pytest.fixture
    def actor(self, db):
        return new_team()

    def later(self):
        Log.objects.update(alerted_at=F("alerted_at") - timedelta(minutes=15))
        send_alerts()

    def test_a_burst_is_one_mail_that_gives_the_reasons(self, actor, alerts):
        write(actor, times=3)
        send_alerts()
        assert alerts == []
        write(actor, ITEMS_EXPORTED, times=30, resource_name="9 entries in Ops")
        write(actor, events.LEGAL_HOLD_LIFTED)
        send_alerts()
        self.later()
        (mail,) = alerts
        assert (mail["team_id"], mail["subject"]) == (actor.team_id, "31 events in Argon need a look")
        critical, risky = (paragraph.splitlines() for paragraph in mail["body"].split("\n\n"))
        assert critical[:2] == ["Member lifted the legal hold", "Why: This kind of event is always critical"]
        assert risky[:2] == ["Member exported 9 entries in Ops", "Why: Entries were exported in bulk"]
        assert risky[2].endswith("and 29 more like it before")
        assert critical[3].endswith(f"/audit/events/{read(actor.team_id)[-1]['id']}")

    def test_the_next_mail_waits_a_quarter_of_an_hour_and_loses_nothing(self, actor, alerts):
        for _ in range(3):
            write(actor, events.LEGAL_HOLD_LIFTED)
            send_alerts()
        assert len(alerts) == 1
        self.later()
        assert alerts[1]["subject"] == "2 events in Argon need a look"

    @pytest.mark.parametrize(("days_ago", "mails"), [(0, 1), (0.3, 2)])
    def test_a_repeated_risk_waits_six_hours_or_for_other_news(self, actor, alerts, days_ago, mails):
        write(actor, ITEMS_EXPORTED, days_ago=days_ago)
        send_alerts()
        write(actor, ITEMS_EXPORTED)
        self.later()
        assert len(alerts) == mails
        write(replace(actor, id=uuid4(), name="Another"), ITEMS_EXPORTED)
        self.later()
        assert len(alerts) == mails + 1
        assert sum(mail["body"].count("exported something") for mail in alerts) == 3
