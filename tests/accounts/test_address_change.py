"""A change of address that waits for its mailed link ends with the master password that asked for it."""

import re
from ipaddress import ip_network

import pytest
from django.core import signing

from accounts.models import OutgoingMail, User
from argon_client.format.statements import sign_statement
from argon_client.format.unlocking import sign_in_token
from tests.accounts.authenticators import password_token, sign_in
from tests.accounts.mail.steps import save, send_test
from tests.accounts.test_recovery import credential, finish, start
from tests.cast import MASTER_PASSWORD, join, refusal
from tests.teams.resets import reset

NEW_ADDRESS = "elsewhere@example.org"


def profile(person, address=NEW_ADDRESS):
    stated = {"subject": person.id, "name": person.name, "address": address}
    return sign_statement("profile", stated, person.key)


def change_address(person, address, *, known_as=None):
    """Changes it at once, as happens in a team without mail."""
    secret = MASTER_PASSWORD.secret_for(person.site.api(), known_as or person.email)
    body = {"email": address, "token": sign_in_token(secret), "profile": profile(person, address)}
    assert person.api.post("/me/email", body) == {"done": True}


def confirm(person, code):
    person.api.post("/me/email/confirm", {"code": code, "profile": profile(person)})


@pytest.fixture
def ask(cast, smtp, settings):
    settings.ARGON_OUTBOUND_NETWORKS = [ip_network("127.0.0.1")]
    save(cast.admin, smtp)
    send_test(cast.admin)
    return lambda person: person.api.post(
        "/me/email", {"email": NEW_ADDRESS, "token": password_token(person), "profile": profile(person)}
    )


@pytest.fixture
def code(cast, ask, smtp, run_tasks):
    ask(cast.member)
    run_tasks()
    return re.search(r"#address=(\S+)", smtp.wait_for(NEW_ADDRESS).get_body(["plain"]).get_content())[1]


def change_the_password(cast):
    new = credential(cast.member, "password")
    cast.member.api.put("/me/password", {"password": new, "token": password_token(cast.member)})
    return cast.member


def use_the_kit(cast):
    token = finish(cast.member, start(cast.member))["password"]["token"]
    cast.member.api.authorise(sign_in(cast.member, token=token)["session_token"])
    return cast.member


def be_reset(cast):
    return join(cast.site, reset(cast.owner, cast.member), cast.member.name)


NEW_PASSWORDS = [change_the_password, use_the_kit, be_reset]


def test_the_link_outlasts_a_new_kit_and_someone_elses_new_password(cast, code):
    cast.member.api.put("/me/recovery-kit", credential(cast.member, "recovery"))
    finish(cast.admin, start(cast.admin))
    confirm(cast.member, code)
    assert User.objects.get(id=cast.member.id).email == NEW_ADDRESS


@pytest.mark.parametrize("get_a_new_password", NEW_PASSWORDS)
def test_a_new_master_password_cancels_the_link(cast, code, get_a_new_password):
    member = get_a_new_password(cast)
    for use in (lambda: member.api.post("/me/email/preview", {"code": code}), lambda: confirm(member, code)):
        with refusal(400) as caught:
            use()
        assert "A new master password cancels it" in str(caught.value)
    assert User.objects.get(id=member.id).email == "member@example.com"


@pytest.mark.parametrize("get_a_new_password", NEW_PASSWORDS)
def test_a_new_master_password_withdraws_the_mail_that_still_waits(cast, ask, get_a_new_password):
    waiting = OutgoingMail.objects.filter(recipient=NEW_ADDRESS)
    ask(cast.admin)
    someone_elses = waiting.get()
    ask(cast.member)
    assert waiting.count() == 2
    get_a_new_password(cast)
    assert waiting.get() == someone_elses


def test_a_link_from_the_first_release_has_to_be_asked_for_again(cast):
    code = signing.dumps([str(cast.member.id), cast.member.email, NEW_ADDRESS], salt="address-change")
    with refusal(400) as caught:
        confirm(cast.member, code)
    assert "before Argon was upgraded" in str(caught.value)
