from argon_client.resources import Rights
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
