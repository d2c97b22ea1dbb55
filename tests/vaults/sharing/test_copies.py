from datetime import timedelta

import pytest
from django.utils import timezone

from argon_client.errors import ApiError
from argon_client.format.errors import FormatError
from argon_client.resources import Rights
from tests.audit.logs import read, text_of
from tests.cast import refusal
from vaults.models import Copy, Entry, File
from vaults.sharing.actions import delete_dead_shares


@pytest.fixture
def copy(cast, entry, editing):
    return cast.member.copies.send(entry, cast.auditor.target, "For the audit")


def actions(log_id):
    return [event["action"] for event in read(log_id) if event["action"].startswith("copy_")]


def test_an_accepted_copy_is_an_entry_of_its_own_and_every_step_names_the_source(cast, entry, copy):
    recipient = cast.auditor
    assert "1 new" in recipient.pages.get("/sharing").content.decode()
    opened = recipient.copies.open(copy)
    assert opened[0]["message"] == "For the audit"
    mine = recipient.copies.accept(copy, recipient.personal_vault, opened)
    cast.owner.entries.save(entry, password="changed")

    assert recipient.entries.open(mine).details == {"password": "hunter2"}
    assert recipient.entries.open(mine).overview == {"title": "Database", "username": "root"}
    assert actions(cast.team) == ["copy_sent", "copy_opened", "copy_accepted"]
    events = [event for event in read(cast.team) if event["action"].startswith("copy_")]
    assert {(event["target_id"], event["category"]) for event in events} == {(str(entry.id), 4)}
    assert Copy.objects.values_list("payload", "seal", "overview").get() == (None, None, None)


def test_accepting_twice_makes_one_entry(cast, copy):
    recipient = cast.auditor
    opened = recipient.copies.open(copy)
    first, second = (recipient.copies.accept(copy, recipient.personal_vault, opened) for _ in range(2))
    assert first == second
    assert Entry.objects.filter(vault=recipient.personal_vault.id).count() == 1


def test_a_copy_that_cannot_go_into_the_chosen_vault_goes_on_waiting(cast, ops, copy):
    cast.owner.grants.give(ops, cast.auditor.target, Rights.VIEW)
    with refusal(403):
        cast.auditor.copies.accept(copy, ops)
    assert cast.auditor.copies.accept(copy, cast.auditor.personal_vault)


def test_the_sender_can_revoke_until_it_is_accepted(cast, entry, copy):
    recipient = cast.auditor
    opened = recipient.copies.open(copy)
    assert "they have fetched its contents" in text_of(cast.member.pages.get("/sharing/sent"))
    cast.member.copies.revoke(copy)
    with refusal(409, "ended"):
        recipient.copies.accept(copy, recipient.personal_vault, opened)

    another = cast.member.copies.send(entry, recipient.target)
    recipient.copies.accept(another, recipient.personal_vault)
    with refusal(409, "accepted"):
        cast.member.copies.revoke(another)


def test_declining_deletes_it_and_tells_the_sender(cast, copy):
    cast.auditor.copies.decline(copy)
    assert cast.auditor.copies.waiting() == {}
    assert Copy.objects.get().payload is None
    assert "Declined" in text_of(cast.member.pages.get("/sharing/sent"))


@pytest.mark.parametrize(
    ("ending", "message"),
    [
        ("declined", "This copy had already been declined."),
        ("revoked", "This copy had already been revoked."),
        ("expired", "This copy had already expired."),
        ("source_gone", "This copy had already ended: the entry is gone."),
    ],
)
def test_ending_it_again_succeeds_and_reports_how_it_had_ended(cast, copy, ending, message):
    {
        "declined": lambda: cast.auditor.copies.decline(copy),
        "revoked": lambda: cast.member.copies.revoke(copy),
        "expired": lambda: Copy.objects.update(expires_at=timezone.now()),
        "source_gone": lambda: Copy.objects.update(entry_id=copy),
    }[ending]()
    report = {"ending": ending, "message": message}
    assert cast.member.api.delete(f"/copies/{copy}?report=true") == report
    assert cast.auditor.api.post(f"/copies/{copy}/decline?report=true") == report
    assert cast.member.api.delete(f"/copies/{copy}") is None
    assert (Copy.objects.get().ending, len(actions(cast.team))) == (ending, 2)


def test_only_the_recipient_opens_it_and_only_the_sender_revokes_it(cast, copy):
    for other in (cast.owner, cast.member, cast.outsider):
        with refusal(404):
            other.api.post(f"/copies/{copy}/open")
    with refusal(404):
        cast.auditor.copies.revoke(copy)
    assert list(cast.auditor.copies.waiting()) == [copy]


def test_sending_from_a_team_vault_needs_write(cast, entry, editing):
    cast.member.copies.send(entry, cast.auditor.target)
    cast.owner.grants.change(editing, Rights.VIEW)
    with refusal(403):
        cast.member.copies.send(entry, cast.auditor.target)


def test_a_snapshot_of_a_secret_that_has_changed_meanwhile_is_refused(cast, entry):
    renamed = cast.owner.entries.save(entry, title="Renamed")
    cast.owner.copies.send(entry, cast.auditor.target)
    cast.owner.entries.save(renamed, password="changed")
    with refusal(409, "newer_version"):
        cast.owner.copies.send(entry, cast.auditor.target)


def test_it_goes_only_to_another_confirmed_person_in_the_team(cast, entry, monkeypatch):
    sent = []
    with monkeypatch.context() as patch:
        post = cast.owner.api.post
        patch.setattr(
            cast.owner.api, "post", lambda p, body: sent.append(body) if p == "/copies" else post(p, body)
        )
        cast.owner.copies.send(entry, cast.member.target)
    waiting, (service, _) = cast.add("waiting", confirmed=False), cast.owner.services.create("Deploy")
    wrong = {waiting: 409, service: 400, cast.owner: 400, cast.outsider: 404, cast.auditor: 409}
    for recipient, status in wrong.items():
        with refusal(status):
            cast.owner.api.post("/copies", sent[0] | {"recipient": recipient.id})
    with refusal(400):
        cast.owner.api.post("/copies", sent[0] | {"details": bytes(len(sent[0]["details"]))})
    for _ in range(2):
        cast.owner.api.post("/copies", sent[0])
    assert actions(cast.team) == ["copy_sent"]


@pytest.mark.parametrize("part", ["payload", "overview", "seal"])
def test_the_recipient_refuses_a_part_that_was_swapped_in_the_database(cast, entry, copy, part):
    other = cast.member.copies.send(entry, cast.auditor.target)
    Copy.objects.filter(id=copy).update(**{part: getattr(Copy.objects.get(id=other), part)})
    with pytest.raises(FormatError):
        cast.auditor.copies.open(copy)


def test_the_recipient_refuses_a_copy_that_decrypts_but_is_not_signed_by_its_sender(cast, copy):
    Copy.objects.update(seal=bytes(Copy.objects.get().seal)[:-64] + bytes(64))
    with pytest.raises(FormatError, match="signature"):
        cast.auditor.copies.open(copy)


def test_a_file_goes_along_and_outlives_its_source(cast, ops):
    content = b"certificate" * 200_000
    source = cast.owner.entries.create_file(ops, "tls.pem", content)
    copy = cast.owner.copies.send(source, cast.member.target)
    mine = cast.member.copies.accept(copy, cast.member.personal_vault)
    cast.owner.vaults.delete(ops)
    delete_dead_shares()
    assert cast.member.entries.download(cast.member.entries.open(mine)) == content
    assert File.objects.get().attached_to == mine


def test_a_copy_from_a_personal_vault_stays_out_of_the_teams_log(cast):
    own = cast.member.entries.create(cast.member.personal_vault, "Mine", password="x")
    copy = cast.member.copies.send(own, cast.auditor.target)
    cast.auditor.copies.accept(copy, cast.auditor.personal_vault)
    assert actions(cast.team) == []
    assert actions(cast.member.id) == ["copy_sent", "copy_opened", "copy_accepted"]


def test_it_is_paused_while_the_source_is_trashed_or_the_sender_cannot_edit(cast, entry, editing, copy):
    def works():
        try:
            return bool(cast.auditor.api.post(f"/copies/{copy}/open") and cast.auditor.copies.waiting())
        except ApiError as refused:
            return refused.code

    cast.owner.entries.trash(entry.id)
    assert works() == "ended"
    cast.owner.entries.restore(entry.id)
    cast.owner.grants.change(editing, Rights.VIEW)
    delete_dead_shares()
    assert works() == "ended"
    cast.owner.grants.change(editing, Rights.EDIT)
    assert works() is True


ENDINGS = {
    "source_gone": lambda cast, ops: cast.owner.vaults.delete(ops),
    "expired": lambda cast, ops: Copy.objects.update(expires_at=timezone.now() - timedelta(seconds=1)),
    "maker_left": lambda cast, ops: cast.owner.members.remove(cast.member.target),
    "recipient_left": lambda cast, ops: cast.owner.members.remove(cast.auditor.target),
}


@pytest.mark.parametrize("ending", ENDINGS)
def test_it_ends_at_once_and_the_job_leaves_no_ciphertext(cast, ops, copy, ending):
    ENDINGS[ending](cast, ops)
    with refusal(401 if ending == "recipient_left" else 409):
        cast.auditor.api.post(f"/copies/{copy}/open")
    for _ in range(2):
        delete_dead_shares()
    assert Copy.objects.values_list("ending", "payload").get() == (ending, None)
    assert actions(cast.team) == ["copy_sent", "copy_ended"]
