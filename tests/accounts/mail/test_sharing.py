import pytest
from django.utils import timezone

from argon_client.resources import Offer, Rights, Role
from tests.cast import join
from tests.clock import in_hours
from vaults.actions.expiry import sweep_every_team
from vaults.actions.folders import rename_folder
from vaults.actions.vaults import rename_vault
from vaults.models import AccessRequest, Grant


def test_those_who_must_act_are_mailed_and_no_mail_names_an_entry(cast, relay, smtp, run_tasks):
    ops = cast.owner.vaults.create("Ops")
    entry = cast.owner.entries.create(ops, "Database")

    def delivered():
        run_tasks()
        messages = list(smtp.messages)
        smtp.messages.clear()
        assert not [message for message in messages if "Database" in str(message)]
        return sorted((message["To"], message["Subject"]) for message in messages)

    cast.owner.copies.send(entry, cast.member.target, "Database")
    assert delivered() == [("member@example.com", "Olive Owner sent you a copy")]

    cast.owner.grants.give(ops, cast.manager.target, Rights.MANAGE)
    cast.owner.grants.give(ops, cast.auditor.target, Rights.EDIT)
    cast.owner.pages.post(f"/vaults/{ops.id}/requestable", {"requestable": "on"})
    cast.member.pages.post("/requests", {"vault": ops.id, "rights": 1, "hours": 4, "reason": "Incident"})
    deciders = (cast.admin, cast.manager, cast.owner)
    assert delivered() == [(person.email, "Mia Member asks for access to Ops") for person in deciders]

    cast.manager.pages.post(f"/requests/{AccessRequest.objects.get().id}/refuse")
    assert delivered() == [("member@example.com", "Your request for Ops was refused")]


@pytest.fixture
def mail_on_expiry(relay, smtp, run_tasks):
    """Lets every expiring grant end, and gives each mail's address, subject and text."""

    def end_and_read(*, before_the_job=lambda: None):
        run_tasks()
        smtp.messages.clear()
        Grant.objects.exclude(expires_at=None).update(expires_at=timezone.now())
        before_the_job()
        sweep_every_team()
        sweep_every_team()
        run_tasks()
        return [(each["To"], each["Subject"], each.get_body("plain").get_content()) for each in smtp.messages]

    return end_and_read


def test_someone_is_told_once_that_their_access_has_ended_and_learns_no_more(cast, ops, mail_on_expiry):
    folder = cast.owner.vaults.create_folder(ops, "Servers")
    for each in (folder, *(cast.owner.entries.create(ops, "Database") for _ in range(2))):
        cast.owner.grants.give(each, cast.member.target, expires_at=in_hours(4))
    [(to, subject, text)] = mail_on_expiry()
    assert (to, subject) == (cast.member.email, "Your temporary access to Servers and 2 entries has ended")
    assert "ask Olive Owner" in text
    assert "Ops" not in text
    assert "Database" not in text


def test_nobody_is_told_of_access_that_they_keep_or_never_had(cast, ops, mail_on_expiry):
    invite = cast.owner.invites.create(
        "new@example.com", Role.MEMBER, grants=[Offer(ops, Rights.VIEW, in_hours(4))]
    )
    join(cast.site, invite.mailed_link, "New")
    for person in (cast.member, cast.auditor):
        cast.owner.grants.give(ops, person.target, Rights.VIEW, expires_at=in_hours(4))
    cast.owner.grants.give(ops, cast.member.target, Rights.EDIT)
    assert Grant.objects.filter(user__isnull=False, expires_at__isnull=False).count() == 3
    assert [to for to, _, _ in mail_on_expiry()] == [cast.auditor.email]


@pytest.mark.parametrize(("kind", "rename"), [("vault_id", rename_vault), ("folder_id", rename_folder)])
def test_a_name_given_after_the_expiry_is_not_told(cast, ops, mail_on_expiry, kind, rename):
    place = ops if kind == "vault_id" else cast.owner.vaults.create_folder(ops, "Ops")
    cast.owner.grants.give(place, cast.member.target, expires_at=in_hours(4))
    [(_, subject, _)] = mail_on_expiry(
        before_the_job=lambda: rename(actor=cast.owner.actor, name="Layoffs", **{kind: place.id})
    )
    assert subject == "Your temporary access to Ops has ended"


def test_nobody_is_sent_to_a_giver_who_has_left(cast, ops, mail_on_expiry):
    cast.owner.grants.give(ops, cast.manager.target, Rights.MANAGE)
    cast.manager.grants.give(ops, cast.member.target, expires_at=in_hours(4))
    cast.owner.members.remove(cast.manager.target)
    [(_, _, text)] = mail_on_expiry()
    assert "ask whoever manages it" in text
