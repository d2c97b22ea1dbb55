"""A request that is still under way when its session ends leaves no way in behind."""

from io import BytesIO

import pytest

from accounts import callers
from accounts.models import AuthenticatorApp, Passkey, Session, Token
from audit import trail
from tests.accounts.test_recovery import credential, start
from tests.cast import refusal
from tests.soft_authenticators import SoftApp, SoftPasskey
from tests.teams.resets import reset


def send_with(client, person, stream):
    bearer = {"Authorization": f"Bearer {person.account.me['session_token']}"}
    return client.post("/v1/me/passkeys/challenge", b"{}", "application/json", headers=bearer, **stream)


def test_a_body_that_is_held_back_does_not_keep_its_session_alive(cast, client):
    class Held(BytesIO):
        def read(self, size=-1):
            Session.objects.filter(user=cast.member.id).delete()
            return super().read(size)

    assert send_with(client, cast.member, {}).status_code == 200
    assert send_with(client, cast.member, {"wsgi.input": Held(b"{}")}).status_code == 401


def test_a_body_that_breaks_off_is_refused(cast, client):
    class Broken(BytesIO):
        def read(self, size=-1):
            raise ConnectionResetError

    answer = send_with(client, cast.member, {"wsgi.input": Broken()})
    assert (answer.status_code, answer.json()["code"]) == (400, "invalid")


@pytest.fixture
def overtaken(monkeypatch):
    """After calling this, a session ends between being recognised and its action taking the team's lock."""
    recognise, lock = callers.note_activity, trail._lock

    def arrange():
        seen = []

        def note(session):
            seen[:] = [session.id]
            recognise(session)

        def wait(log_id):
            Session.objects.filter(id__in=seen).delete()
            return lock(log_id)

        monkeypatch.setattr(callers, "note_activity", note)
        monkeypatch.setattr(trail, "_lock", wait)

    return arrange


CHANGES = {
    "kit": lambda cast: cast.owner.api.put("/me/recovery-kit", credential(cast.owner, "recovery")),
    "service account": lambda cast: cast.owner.services.create("Pipeline"),
    "invite": lambda cast: cast.owner.invites.create("new@example.com"),
    "reset": lambda cast: reset(cast.owner, cast.member),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_change_is_refused_once_its_session_has_ended(cast, overtaken, change):
    overtaken()
    with refusal(401):
        CHANGES[change](cast)
    assert start(cast.owner)["ticket"]


def test_no_passkey_is_added(cast, overtaken):
    attestation = SoftPasskey("ES256").attest(cast.owner.api.post("/me/passkeys/challenge"))
    overtaken()
    with refusal(401):
        cast.owner.api.post("/me/passkeys", {"name": "Laptop", **attestation})
    assert not Passkey.objects.exists()


def test_no_app_or_audit_token_is_added(cast, overtaken):
    pages = cast.owner.pages
    context = pages.get("/security/apps/new").context
    app = {"draft": context["form"]["draft"].value(), "name": "Phone", "code": SoftApp(context["key"]).code()}
    overtaken()
    for path, form in (("/security/apps/new", app), ("/audit/tokens", {"name": "SIEM", "lifetime": "90"})):
        assert pages.post(path, form, headers={"HX-Request": "true"}).status_code == 401
    assert not AuthenticatorApp.objects.exists()
    assert not Token.objects.exists()
