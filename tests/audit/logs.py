"""Logs made without the apps above `audit`."""

import time
from dataclasses import replace
from unittest import mock
from uuid import uuid4

from audit import chain, events
from audit.actor import Actor
from audit.reading import DAY, Cursor, records_after
from audit.trail import audited, create_log

# An action with no effect on risk scores, alerts or verification.
ROUTINE = events.EXPORT_STARTED


def new_team(**options):
    actor = Actor(uuid4(), uuid4(), "Member", ip_address="192.0.2.7", user_agent="Firefox")
    create_log(actor.team_id)
    return replace(actor, **options)


def write(actor, action=ROUTINE, *, times=1, days_ago=0, **fields):
    """The clock is the only thing that stands in, and a log's times never go back."""
    clock = mock.Mock(time_ns=lambda: time.time_ns() - int(days_ago * DAY))
    with mock.patch.object(chain, "time", clock), audited(actor) as trail:
        for _ in range(times):
            trail.record(action, **fields)


def read(log_id, action=None):
    found = records_after(log_id, Cursor(), limit=100_000)
    return [record for record in found if action in (None, record["action"])]
