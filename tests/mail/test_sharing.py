from argon_client.resources import Rights
from tests.clock import expire, in_hours
from vaults.actions.expiry import sweep_every_team
from vaults.models import AccessRequest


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


def test_someone_is_told_once_that_their_access_has_ended_and_learns_no_more(cast, relay, smtp, run_tasks):
    ops = cast.owner.vaults.create("Ops")
    folder = cast.owner.vaults.create_folder(ops, "Servers")
    entry = cast.owner.entries.create(ops, "Database")
    given = [
        cast.owner.grants.give(each, cast.member.target, expires_at=in_hours(4)) for each in (folder, entry)
    ]
    run_tasks()
    smtp.messages.clear()
    for grant in given:
        expire(grant)
    sweep_every_team()
    sweep_every_team()
    run_tasks()
    assert sorted((message["To"], message["Subject"]) for message in smtp.messages) == [
        ("member@example.com", f"Your temporary access to {name} has ended")
        for name in ("Servers", "an entry")
    ]
    for message in smtp.messages:
        text = message.get_body("plain").get_content()
        assert "ask Olive Owner" in text
        assert "Ops" not in text
        assert "Database" not in text
