from datetime import timedelta
from uuid import uuid4

from django.db.models import F

from accounts.models import Session
from tests.audit.logs import read
from tests.cast import refusal

GONE = {"state": "gone", "number": None, "writable": False}


def state(person, id):
    return person.api.get(f"/entries/{id}/state", background="true")


def test_an_entrys_state_is_told_only_to_those_who_can_read_it_and_is_not_logged(cast, ops):
    entry = cast.owner.entries.save(cast.owner.entries.create(ops, "Database"), password="new")
    grant = cast.owner.grants.give(ops, cast.member.target)
    events = read(cast.team)
    assert state(cast.owner, entry.id) == {"state": "live", "number": 2, "writable": True}
    assert state(cast.member, entry.id) == {"state": "live", "number": 2, "writable": False}
    assert state(cast.auditor, entry.id) == state(cast.owner, uuid4()) == GONE
    assert read(cast.team) == events

    cast.owner.entries.trash(entry.id)
    assert state(cast.member, entry.id) == {"state": "trashed", "number": 2, "writable": False}
    cast.owner.grants.revoke(grant)
    assert state(cast.member, entry.id) == GONE


def test_polling_in_the_background_does_not_keep_a_session_from_locking(cast):
    sessions = Session.objects.filter(user=cast.member.id)
    most_of_the_limit = sessions[0].idle_lock - timedelta(minutes=2)
    sessions.update(last_seen_at=F("last_seen_at") - most_of_the_limit)
    assert state(cast.member, uuid4()) == GONE
    sessions.update(last_seen_at=F("last_seen_at") - timedelta(minutes=3))
    with refusal(401, "locked"):
        state(cast.member, uuid4())
