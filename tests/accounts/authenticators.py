"""The requests that add and use a passkey or an authenticator app."""

import re

from argon_client.format.unlocking import sign_in_token
from argon_core.fields import to_base64
from tests.cast import MASTER_PASSWORD
from tests.soft_authenticators import SoftApp, SoftPasskey


def add_passkey(person, algorithm="ES256", **faults):
    passkey = SoftPasskey(algorithm)
    attestation = passkey.attest(person.api.post("/me/passkeys/challenge"), **faults)
    passkey.row = person.api.post("/me/passkeys", {"name": "Laptop", **attestation})["id"]
    return passkey


def add_app(person):
    """Spends the present code, so the next that works is `app.code(1)`."""
    page = person.pages.get("/security/apps/new")
    app = SoftApp(page.context["key"])
    app.form = {"draft": page.context["form"]["draft"].value(), "name": "Phone", "code": app.code()}
    assert "HX-Redirect" in person.pages.post("/security/apps/new", app.form)
    return app


def backup_codes(person):
    return re.findall(
        r"\b[0-9A-Z]{4}-[0-9A-Z]{4}-[0-9A-Z]{4}$", person.pages.get("/security/backup-codes").text, re.M
    )


def password_token(person):
    return to_base64(sign_in_token(MASTER_PASSWORD.secret_for(person.site.api(), person.email)))


def sign_in(person, **more):
    body = {"email": person.email, "token": password_token(person), "connector": "cli"}
    return person.site.api().post("/sign-in", body | more)
