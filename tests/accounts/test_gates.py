"""What keeps callers out before any right is looked at."""

import hashlib
from base64 import b64decode

import pytest
from django.test import Client

from accounts import credentials
from accounts.callers import find_session
from accounts.models import Credential, Session, User
from argon_core.fields import to_base64
from tests.accounts.authenticators import password_token
from tests.routes import world
from tests.routes.rules import anyone, while_locked
from tests.routes.test_routes import TABLES, call

OPEN_WHILE_ENROLLING = {
    "GET /security/required",
    "GET /security/apps/new",
    "POST /security/apps/new",
    "GET /v1/",  # Answers 404 to everyone.
    "GET /v1/me",
    "PUT /v1/me/keyring",
    "POST /v1/me/passkeys/challenge",
    "POST /v1/me/passkeys",
}


def test_someone_without_the_required_factor_reaches_only_what_adds_one(cast):
    names = world.build(cast)
    Session.objects.filter(user=cast.owner.id).update(lacks_factor=True)
    reached = set()
    for route in (route for table in TABLES.values() for route in table):
        if route.rule not in (anyone, while_locked):
            response = call(cast.owner.pages, route, names)
            is_sent_to_enrol = response.get("Location", "").startswith("/security/required")
            if not is_sent_to_enrol and response.get("Argon-Refusal") != "second_factor_required":
                reached.add(route.request)
    assert reached == OPEN_WHILE_ENROLLING


@pytest.fixture
def attempt(cast):
    tokens = {True: password_token(cast.member), False: to_base64(bytes(32))}

    def sign_in(network, *, right, browser=None):
        body = {"email": " Member@Example.com", "token": tokens[right]}
        sent = {"content_type": "application/json", "REMOTE_ADDR": f"10.0.{network}.1"}
        return (browser or Client()).post("/v1/sign-in", body, **sent).status_code

    return sign_in


def test_a_stranger_is_held_back_but_locks_nobody_out(attempt):
    familiar = Client()
    assert attempt(0, right=True, browser=familiar) == 200
    for network in range(4):
        assert [attempt(network, right=False) for _ in range(6)] == [400] * 5 + [429]
    assert [attempt(4, right=False) for _ in range(2)] == [400, 429]
    assert attempt(0, right=True) == 429
    assert attempt(0, right=True, browser=familiar) == 200
    assert attempt(5, right=True) == 200


def test_a_browser_is_familiar_to_an_account_and_not_to_its_address(cast, attempt):
    familiar = Client()
    assert attempt(0, right=True, browser=familiar) == 200
    User.objects.filter(id=cast.member.id).update(email="moved@example.com")
    User.objects.filter(id=cast.admin.id).update(email=cast.member.email)
    assert [attempt(0, right=False) for _ in range(5)] == [400] * 5
    assert attempt(0, right=False, browser=familiar) == 429


def test_the_database_alone_holds_no_session_and_nothing_to_guess_against(cast, settings):
    token = password_token(cast.member)
    locked_key = b64decode(cast.member.api.post("/unlock", {"token": token})["locked_key"])
    bearer = cast.member.account.cookie.encode()
    stored = Credential.objects.get(user=cast.member.id, method="password")
    assert locked_key not in bytes(stored.locked_key)
    assert not Session.objects.filter(token_hash__in=[bearer, hashlib.sha256(bearer).digest()]).exists()

    assert credentials.key_for(stored.user, stored.method, b64decode(token)) == locked_key
    settings.ARGON_ROOT_SECRET = bytes(32)
    assert credentials.key_for(stored.user, stored.method, b64decode(token)) is None
    assert find_session(bearer.decode()) is None


def test_a_cookie_without_the_csrf_token_changes_nothing(cast):
    browser = Client(enforce_csrf_checks=True)
    browser.cookies = cast.member.pages.cookies
    browser.get("/profile")
    assert browser.post("/v1/lock").status_code == 403
    assert (
        browser.post("/v1/lock", headers={"X-CSRFToken": browser.cookies["csrftoken"].value}).status_code
        == 204
    )
