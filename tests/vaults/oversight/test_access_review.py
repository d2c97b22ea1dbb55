import csv
import io
import re
from datetime import timedelta
from unittest import mock

import pytest
from django.utils import timezone

from argon_client.resources import Rights
from tests.audit.logs import read, text_of
from tests.cast import refusal
from tests.clock import in_hours
from vaults.models import Grant
from vaults.oversight.access_review import report as access_review


def table(person):
    response = person.pages.get("/access-review/download")
    assert response["Content-Type"].startswith("text/csv")
    return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))


def columns(rows, *names):
    return {tuple(row[name] for name in names) for row in rows}


@pytest.fixture
def grown_old():
    return lambda days: Grant.objects.update(granted_at=timezone.now() - timedelta(days=days))


def test_the_table_gives_each_persons_level_source_expiry_and_last_use(cast, ops, entry):
    group = cast.owner.groups.create("=Engineering")
    cast.owner.groups.add(group, cast.member.target)
    cast.owner.grants.give(ops, group, Rights.EDIT)
    cast.owner.grants.give(ops, cast.admin.target, Rights.VIEW, expires_at=(end := in_hours(4)))
    cast.owner.vaults.rename(ops, "=1+1")
    cast.member.entries.open(entry.id)
    cast.member.entries.create(cast.member.personal_vault, "Mine")

    rows = table(cast.auditor)
    assert columns(rows, "email", "vault", "level", "source", "expires_at") == {
        ("owner@example.com", "'=1+1", "Can manage", "Owns the vault", ""),
        ("admin@example.com", "'=1+1", "Can view", "Granted directly", f"{end:%Y-%m-%dT%H:%M:%SZ}"),
        ("member@example.com", "'=1+1", "Can edit", "Group =Engineering", ""),
    }
    assert {row["person"] for row in rows if row["last_used_at"]} == {"Mia Member", "Olive Owner"}
    assert read(cast.team, "access_review_exported")[0]["user_name"] == "Aud Auditor"
    assert table(cast.outsider) == []


def test_a_grant_is_unused_after_90_days_without_a_use_of_what_it_covers(cast, ops, grown_old):
    used, idle = (cast.owner.vaults.create_folder(ops, name) for name in ("Used", "Idle"))
    for folder in (used, idle):
        cast.owner.grants.give(folder, cast.member.target)
    inner = cast.owner.vaults.create_folder(used, "Inner")
    cast.member.entries.open(cast.owner.entries.create(inner, "Entry").id)

    def unused():
        return {row["resource_id"] for row in table(cast.auditor) if row["unused_for_90_days"] == "yes"}

    grown_old(89)
    assert unused() == set()
    grown_old(90)
    assert unused() == {str(idle.id)}
    assert text_of(cast.auditor.pages.get(f"/access-review/{ops.id}")).count("Unused for 90 days") == 1
    with mock.patch.object(access_review, "timezone", mock.Mock(now=lambda: in_hours(91 * 24))):
        assert unused() == {str(idle.id), str(used.id)}


def shown_to(reviewer, vault):
    """The form that finishes the review."""
    return {
        "keep": re.findall(
            r'name="keep" value="(.*?)"', reviewer.pages.get(f"/access-review/{vault.id}").text
        )[-1]
    }


def test_a_grant_that_was_raised_since_the_page_was_loaded_is_not_kept_unseen(cast, ops, editing):
    finish, form = f"/access-review/{ops.id}/finish", shown_to(cast.owner, ops)
    keeping = {"keep": True, "granted_at": Grant.objects.get(id=editing).granted_at.isoformat()}
    cast.admin.grants.change(editing, Rights.MANAGE)
    with refusal(409):
        cast.owner.api.post(f"/grants/{editing}/review", keeping)
    assert cast.owner.pages.post(finish, form).status_code == 409
    assert cast.owner.pages.post(finish, shown_to(cast.owner, ops)).status_code == 302


def test_a_review_records_each_decision_and_keeps_nothing_unseen(cast, ops, entry, editing):
    owner, finish = cast.owner, f"/access-review/{ops.id}/finish"
    doomed, _ = (owner.grants.give(ops, person.target) for person in (cast.auditor, cast.manager))
    owner.api.post(f"/grants/{editing}/review", {"keep": True})
    owner.api.post(f"/grants/{doomed}/review", {"keep": False})
    with refusal(404):
        cast.auditor.entries.open(entry.id)
    assert owner.pages.post(finish, {"keep": ""}).status_code == 409
    assert owner.pages.post(finish, shown_to(owner, ops)).status_code == 302

    decisions = [
        (it["metadata"]["target"], it["metadata"]["decision"]) for it in read(cast.team, "grant_reviewed")
    ]
    assert decisions == [("Mia Member", "keep"), ("Aud Auditor", "revoke"), ("Max Manager", "keep")]
    assert read(cast.team, "access_reviewed")[0]["metadata"] == {"grants_kept": 2}
    assert ("Mia Member", "Olive Owner", "Olive Owner") in columns(
        table(cast.auditor), "person", "kept_by", "vault_reviewed_by"
    )
    assert "Keep the remaining 2 and finish" in text_of(owner.pages.get(f"/access-review/{ops.id}"))


def test_a_member_who_manages_one_vault_reviews_only_that(cast, ops, editing):
    cast.owner.vaults.create("Board papers")
    assert cast.member.pages.get("/access-review").status_code == 403
    cast.owner.grants.change(editing, Rights.MANAGE)
    page = text_of(cast.member.pages.get("/access-review"))
    assert "Ops" in page
    assert "Board papers" not in page
