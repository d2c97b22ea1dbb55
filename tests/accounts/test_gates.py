"""What keeps callers out before any right is looked at."""

import pytest
from django.test import Client

from accounts.models import Session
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


def test_a_cookie_without_the_csrf_token_changes_nothing(cast):
    browser = Client(enforce_csrf_checks=True)
    browser.cookies = cast.member.pages.cookies
    browser.get("/profile")
    assert browser.post("/v1/lock").status_code == 403
    assert (
        browser.post("/v1/lock", headers={"X-CSRFToken": browser.cookies["csrftoken"].value}).status_code
        == 204
    )
