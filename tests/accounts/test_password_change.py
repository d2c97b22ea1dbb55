"""What can be ended together with the master password."""

import re
from ipaddress import ip_network

import pytest

from accounts.models import BackupCodes, Passkey, Token
from tests.accounts.authenticators import add_app, add_passkey, backup_codes, password_token, sign_in
from tests.accounts.mail.steps import save, send_test
from tests.accounts.test_recovery import credential, start
from tests.audit.logs import read
from tests.cast import refusal
from tests.vaults.emergency.steps import set_policy

EVENTS = {
    "recovery": "recovery_kit_replaced",
    "end_passkeys": "passkey_revoked",
    "end_audit_tokens": "audit_token_revoked",
}
SENTENCES = {
    "recovery": "kit was replaced",
    "end_passkeys": "passkeys were",
    "end_audit_tokens": "tokens were",
}


def add_audit_token(person):
    """Gives an API client that holds it."""
    page, api = person.pages.post("/audit/tokens", {"name": "SIEM", "lifetime": "90"}), person.site.api()
    api.authorise(re.search(r"argon_audit_[\w-]+", page.text)[0])
    return api


def change(person, *ending, **more):
    body = {"password": credential(person, "password"), "token": password_token(person)}
    body |= {each: credential(person, each) if each == "recovery" else True for each in ending}
    person.api.put("/me/password", body | more)
    return body


@pytest.fixture
def mailed(cast, smtp, settings, run_tasks):
    """A function that delivers the mail, and gives the text of the one about the change."""
    settings.ARGON_OUTBOUND_NETWORKS = [ip_network("127.0.0.1")]
    save(cast.admin, smtp)
    send_test(cast.admin)

    def text():
        run_tasks()
        [message] = [each for each in smtp.messages if each["Subject"] == "Your master password was changed"]
        return " ".join(message.get_body(["plain"]).get_content().split())

    return text


@pytest.fixture
def equipped(cast):
    """The Admin and the Owner each have an app, two passkeys and an audit token."""
    for person in (cast.admin, cast.owner):
        add_app(person)
        add_passkey(person)
        add_passkey(person)
        person.audit_api = add_audit_token(person)
    return cast.admin


@pytest.mark.parametrize("ending", [(), *zip(EVENTS), tuple(EVENTS)], ids=" ".join)
def test_exactly_what_was_chosen_ends_and_is_recorded_and_told(cast, equipped, ending, mailed):
    admin, codes = equipped, backup_codes(equipped)
    body = change(admin, *ending)
    assert Passkey.objects.filter(user=admin.id).count() == (0 if "end_passkeys" in ending else 2)
    assert Token.objects.filter(user=admin.id).exists() == ("end_audit_tokens" not in ending)
    if "recovery" in ending:
        with refusal(400, "wrong_kit"):
            start(admin)
    start(admin, code=codes[0], **({"token": body["recovery"]["token"]} if "recovery" in ending else {}))
    assert {each for each, action in EVENTS.items() if read(cast.team, action)} == set(ending)
    text = mailed()
    assert {each for each, sentence in SENTENCES.items() if sentence in text} == set(ending)
    assert Passkey.objects.filter(user=cast.owner.id).count() == 2
    assert cast.owner.audit_api.get("/audit")


def test_a_wrong_password_ends_nothing(equipped):
    with refusal(400, "wrong_password"):
        change(equipped, *EVENTS, token=bytes(32))
    assert Passkey.objects.filter(user=equipped.id).count() == 2
    assert equipped.audit_api.get("/audit")
    with refusal(401, "second_factor_needed"):
        start(equipped)


@pytest.mark.parametrize("required", [False, True])
def test_without_a_factor_left_the_backup_codes_go_and_a_required_one_is_asked_for(cast, required, mailed):
    member = cast.member
    add_passkey(member)
    if required:
        add_passkey(cast.admin)
        set_policy(cast.admin, require_second_factor="on")
    token = change(member, "end_passkeys")["password"]["token"]
    assert not BackupCodes.objects.filter(user=member.id).exists()
    assert "no second factor and no backup codes" in mailed()
    if required:
        with refusal(403, "second_factor_required"):
            member.api.get("/keys")
        add_passkey(member)
    else:
        sign_in(member, token=token)
    assert member.api.get("/keys")


def test_the_mail_claims_nothing_that_there_was_not(cast, mailed):
    change(cast.member, "end_passkeys", "end_audit_tokens")
    assert "revoked" not in mailed()


def test_the_form_offers_only_what_the_person_has(cast, equipped):
    def offered(person):
        return re.findall(r'checkbox" data-field="([\w-]+)', person.pages.get("/security/password").text)

    assert offered(equipped) == ["kit", "passkeys", "audit-tokens"]
    assert offered(cast.member) == ["kit"]
