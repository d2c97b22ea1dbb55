"""The team's policy, the list of devices, and asking again before sensitive changes."""

from datetime import timedelta

import pytest
from django.db.models import F

from accounts.models import Passkey, Policy, Session
from argon_client.resources import Offer, Role
from tests.accounts.authenticators import add_app, add_passkey, password_token, sign_in
from tests.audit.logs import read
from tests.cast import refusal
from tests.teams.resets import reset

USUAL = {
    "minimum_length": 10,
    "minimum_strength": 3,
    "idle_lock_minutes": 60,
    "session_hours": 336,
    "allow_emergency_access": "on",
    "emergency_wait_days": 1,
}
FIREFOX = "Mozilla/5.0 (Windows NT 10.0; rv:140.0) Gecko/20100101 Firefox/140.0"


def set_policy(person, **changes):
    return person.pages.post("/settings/policy", USUAL | changes)


def age(person, column, **time):
    Session.objects.filter(user=person.id).update(**{column: F(column) - timedelta(**time)})


def test_only_admins_set_the_policy_and_only_for_their_team(cast):
    assert set_policy(cast.manager, minimum_length=20).status_code == 403
    assert set_policy(cast.admin, minimum_length=4).context["form"].errors
    assert not Policy.objects.exists()
    assert set_policy(cast.admin, minimum_length=20).status_code == 302
    assert read(cast.team, "policy_changed")[0]["metadata"]["changes"] == {
        "minimum_length": {"before": 10, "after": 20}
    }
    lengths = [
        person.api.get("/me")["password_rules"]["minimum_length"] for person in (cast.member, cast.outsider)
    ]
    assert lengths == [20, 10]
    code = cast.owner.invites.create("new@example.com", Role.MEMBER).code
    assert cast.site.api().post("/join/look", {"code": code})["password_rules"]["minimum_length"] == 20


def test_shorter_times_reach_open_sessions(cast):
    age(cast.member, "last_seen_at", minutes=6)
    age(cast.auditor, "created_at", hours=9)
    set_policy(cast.admin, idle_lock_minutes=5, session_hours=8)
    with refusal(401, "locked"):
        cast.member.api.get("/keys")
    with refusal(401, "sign_in_needed"):
        cast.auditor.api.get("/keys")
    assert cast.manager.api.get("/me")["idle_lock_seconds"] == 300
    sign_in(cast.auditor)
    session = Session.objects.latest("created_at")
    assert (session.idle_lock, round((session.expires_at - session.created_at) / timedelta(hours=1))) == (
        timedelta(minutes=5),
        8,
    )


def test_a_required_factor_closes_everything_but_adding_one(cast):
    assert "your own account first" in set_policy(cast.owner, require_second_factor="on").text
    add_passkey(cast.owner)
    set_policy(cast.owner, require_second_factor="on")
    for member in (cast.member, cast.auditor.signed_in_again()):
        with refusal(403, "second_factor_required"):
            member.api.get("/keys")
        assert member.pages.get("/").url == "/security/required"
        add_app(member)
        assert member.api.get("/keys")["envelopes"]
    assert cast.outsider.api.get("/keys")["envelopes"]
    assert cast.owner.pages.post(f"/security/passkeys/{Passkey.objects.get().id}/revoke").status_code == 409
    assert Passkey.objects.exists()
    set_policy(cast.owner)
    assert cast.manager.api.get("/keys")["envelopes"]


def test_a_newcomer_uses_their_access_key_before_adding_the_required_factor(cast):
    add_passkey(cast.owner)
    set_policy(cast.owner, require_second_factor="on")
    vault = cast.owner.vaults.create("Ops")
    entry = cast.owner.entries.create(vault, "Root")
    newcomer = cast.add("new", grants=[Offer(vault)])
    with refusal(403, "second_factor_required"):
        newcomer.entries.open(entry.id)
    add_passkey(newcomer)
    assert newcomer.entries.open(entry.id).title == "Root"
    with refusal(403, "second_factor_required"):
        cast.admin.api.get(f"/members/{cast.add('waiting', confirmed=False).id}/confirmation")


def test_a_new_device_is_announced_listed_and_revoked_by_its_owner_alone(cast, notices):
    member, browser = cast.member, cast.site.pages()
    body = {"email": member.email, "token": password_token(member)}
    for _ in range(2):
        browser.post("/v1/sign-in", body, content_type="application/json", headers={"User-Agent": FIREFOX})
    assert notices(member) == ["A new device signed in to Argon"]
    assert "Firefox on Windows" in member.pages.get("/devices").text
    revocation = f"/devices/{Session.objects.latest('created_at').id}/revoke"
    for person, status, afterwards in ((cast.owner, 404, 200), (member, 302, 401)):
        assert person.pages.post(revocation).status_code == status
        assert browser.get("/v1/me").status_code == afterwards
    member.pages.post("/devices/revoke-others")
    assert len(member.pages.get("/devices").context["sessions"]) == 1


SENSITIVE = {
    "export": lambda cast, entry: cast.owner.api.post(
        "/entries/open", {"entries": [entry.id], "purpose": "export"}
    ),
    "ownership": lambda cast, _: cast.owner.api.put("/team/owner", {"member": cast.admin.id}),
    "deletion": lambda cast, _: cast.owner.api.post("/team/deletion", {"name": "Acme"}),
    "reset": lambda cast, _: reset(cast.owner, cast.member),
    "service account": lambda cast, _: cast.owner.services.create("Deploy"),
    "emergency contact": lambda cast, _: cast.owner.emergency.name_contact(
        cast.member.target, [cast.owner.personal_vault], wait_days=1
    ),
    "passkey": lambda cast, _: add_passkey(cast.owner),
    "kit": lambda cast, _: cast.owner.api.put(
        "/me/recovery-kit", {"token": bytes(32), "locked_key": bytes(73)}
    ),
}


@pytest.mark.parametrize("change", SENSITIVE)
def test_a_sensitive_change_asks_again(cast, change):
    owner = cast.owner
    entry = owner.entries.create(owner.personal_vault, "Bank")
    age(owner, "proven_at", minutes=6)
    assert owner.entries.open(entry.id).title == "Bank"
    with refusal(403, "reauthentication_needed"):
        SENSITIVE[change](cast, entry)
    owner.api.post("/unlock", {"token": password_token(owner)})
    SENSITIVE[change](cast, entry)


def test_sensitive_pages_ask_again(cast):
    form = add_app(cast.admin).form
    age(cast.admin, "proven_at", minutes=6)
    pages = cast.admin.pages
    assert pages.get("/security/backup-codes").url == "/unlock?next=%2Fsecurity%2Fbackup-codes"
    paths = ["/security/backup-codes", "/security/apps/new", "/settings/policy"]
    for path in (*paths, f"/security/apps/{cast.team}/remove", f"/security/passkeys/{cast.team}/revoke"):
        response = pages.post(path, form | USUAL, headers={"HX-Request": "true"})
        assert (response.status_code, response["Argon-Refusal"]) == (403, "reauthentication_needed")


@pytest.mark.parametrize("elsewhere", ["https://example.org/", "//example.org/", "/\\example.org", "home"])
def test_signing_in_leads_on_only_to_our_own_pages(cast, elsewhere):
    assert cast.member.pages.get("/sign-in", {"next": "/devices"}).url == "/devices"
    assert cast.member.pages.get("/sign-in", {"next": elsewhere}).url == "/"
