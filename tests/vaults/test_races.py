"""Two requests at once, each on a connection of its own, in either order."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection

from accounts.models import Key, User
from argon_client.errors import ApiError
from argon_client.resources import Rights
from teams.models import Membership, Role
from tests.audit.logs import read
from tests.cast import join
from tests.fixtures.waiting import wait_until
from vaults.models import Version


@pytest.fixture(params=[1, -1], ids=["in order", "reversed"])
def race(request, cast, superuser_connection):
    """Holds the team's lock until both wait for it, so that both have read whatever they read before."""

    def waiting():
        return superuser_connection.execute("SELECT count(*) FROM pg_locks WHERE NOT granted").fetchone()[0]

    def attempt(work):
        try:
            work()
        except ApiError as refusal:
            return refusal.status
        finally:
            connection.close()
        return "done"

    def run(*works):
        with ThreadPoolExecutor() as pool:
            with superuser_connection.transaction():
                superuser_connection.execute("SELECT FROM audit_log WHERE id = %s FOR UPDATE", [cast.team])
                futures = []
                for work in works[:: request.param]:
                    futures.append(pool.submit(attempt, work))
                    wait_until(lambda: waiting() == len(futures))
            return [future.result() for future in futures][:: request.param]

    run.first = 0 if request.param == 1 else 1
    return run


def test_a_write_lands_before_a_revocation_or_not_at_all(cast, vault, entry, race):
    grant = cast.manager.grants.give(vault, cast.member.target, Rights.EDIT)
    opened = cast.member.entries.open(entry.id)
    write, revocation = race(
        lambda: cast.member.entries.save(opened, password="late"), lambda: cast.manager.grants.revoke(grant)
    )
    assert (write, revocation) == ("done" if race.first == 0 else 404, "done")
    assert Version.objects.count() == (2 if write == "done" else 1)
    assert cast.manager.entries.open(entry.id).details["password"] == ("late" if write == "done" else "first")


def test_one_of_two_acceptances_of_an_invite_succeeds(cast, race):
    link = cast.owner.invites.create("new@example.com").link
    outcomes = race(lambda: join(cast.site, link, "First"), lambda: join(cast.site, link, "Second"))
    assert (outcomes[race.first], outcomes[1 - race.first]) == ("done", 400)
    assert User.objects.get(email="new@example.com").name == ["First", "Second"][race.first]


def test_two_transfers_leave_one_owner(cast, race):
    heirs, again = [cast.admin, cast.member], cast.owner.signed_in_again()
    outcomes = race(
        lambda: cast.owner.members.transfer_ownership(heirs[0].target),
        lambda: again.members.transfer_ownership(heirs[1].target),
    )
    assert (outcomes[race.first], outcomes[1 - race.first]) == ("done", 403)
    assert Membership.objects.get(team=cast.team, role=Role.OWNER).user_id == heirs[race.first].id


def test_two_re_keyings_make_one_new_generation(cast, vault, folder, entry, race):
    cast.manager.grants.revoke(cast.manager.grants.give(vault, cast.member.target), then_rekey=False)
    assert race(cast.manager.rekey, cast.admin.rekey) == ["done", "done"]
    assert [Key.objects.filter(subject_id=each.id).count() for each in (vault, folder)] == [2, 2]
    assert len(read(cast.team, "rekeyed")) == 1
    cast.manager.entries.save(entry, password="second")
    assert cast.admin.entries.open(entry.id).details["password"] == "second"


def test_one_of_two_saves_of_the_same_version_is_told_of_the_other(cast, entry, race):
    theirs = cast.admin.entries.open(entry.id)
    outcomes = race(
        lambda: cast.manager.entries.save(entry, password="one"),
        lambda: cast.admin.entries.save(theirs, password="other"),
    )
    assert (outcomes[race.first], outcomes[1 - race.first]) == ("done", 409)
