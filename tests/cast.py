"""The fixed cast. Everyone joins and acts through HTTP, with real ciphertext.

vault = cast.owner.vaults.create("Ops")
entry = cast.owner.entries.create(vault, "Database", password="hunter2")
cast.owner.grants.give(vault, cast.member.target, Rights.VIEW)
assert cast.member.entries.open(entry.id).details["password"] == "hunter2"
with refusal(403):
    cast.member.entries.save(entry, password="mine")
"""

from base64 import b64decode
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

import django.test
import httpx
import pytest
from django.conf import settings

from accounts.cookies import SESSION_COOKIE
from argon_client.api import Api
from argon_client.client import Client
from argon_client.errors import ApiError
from argon_client.flows import joining, signing_in
from argon_client.flows.joining import Newcomer
from argon_client.format.documents import encode_document
from argon_client.format.unlocking import lock_key, sign_in_token
from argon_client.resources import Container, Role
from argon_client.transport import Reply
from argon_core.fields import to_base64
from audit.actor import Actor
from teams.actions.setup import make_setup_link

PASSWORD = "one master password for the whole cast"
# Shared, so that Argon2 runs once.
MASTER_PASSWORD = signing_in.MasterPassword(PASSWORD)
TEAM_NAME = "Acme"
STAFF = {
    "admin": ("Ada Admin", Role.ADMIN),
    "manager": ("Max Manager", Role.MANAGER),
    "auditor": ("Aud Auditor", Role.AUDITOR),
    "member": ("Mia Member", Role.MEMBER),
}


@contextmanager
def refusal(status, code=None):
    """Needs the server to refuse what is done inside."""
    with pytest.raises(ApiError) as caught:
        yield caught
    assert caught.value.status == status, caught.value
    assert code in (None, caught.value.code), caught.value.code


class InProcess:
    """Reaches the application through Django's test client."""

    @property
    def url(self):
        return settings.ARGON_PUBLIC_URL

    def api(self):
        return Api(self.url, transport=self)

    def pages(self):
        return django.test.Client()

    def request(self, method, path, headers, body):
        content_type = headers.get("Content-Type", "")
        response = self.pages().generic(method, path, body or b"", content_type, headers=headers)
        return Reply(response.status_code, iter(response))

    def close(self):
        pass

    def sign_in(self, body):
        response = self.pages().post("/v1/sign-in", body, content_type="application/json")
        return response.cookies[SESSION_COOKIE].value, response.json()

    def setup_link(self):
        return make_setup_link()


class OverHttp:
    """Reaches a `Server` of tests/fixtures/serve.py."""

    def __init__(self, server):
        self.server, self.url = server, server.url

    def api(self):
        return Api(self.url)

    def pages(self):
        return httpx.Client(base_url=self.url, trust_env=False, timeout=60)

    def sign_in(self, body):
        with self.pages() as pages:
            response = pages.post("/v1/sign-in", content=body, headers={"Content-Type": "application/json"})
        return response.cookies[SESSION_COOKIE], response.json()

    def setup_link(self):
        link, self.server.setup_link = self.server.setup_link, None
        return link or self.server.run("create_team").stdout.split()[-1]


@dataclass(frozen=True)
class Account:
    """All that is needed to act as someone: a session for the API, and one for pages."""

    key: object
    me: dict
    recovery_kit: str
    cookie: str
    browser_key: str

    @classmethod
    def of(cls, site, unlocked, recovery_kit=""):
        token = sign_in_token(MASTER_PASSWORD.secret_for(unlocked.api, unlocked.me["email"]))
        cookie, web = site.sign_in(encode_document({"email": unlocked.me["email"], "token": token}))
        browser_key = to_base64(lock_key(unlocked.key, b64decode(web["session_secret"]), "session"))
        return cls(unlocked.key, unlocked.me, recovery_kit, cookie, browser_key)


class Person(Client):
    """A client (see argon_client/flows), which can also fetch pages and sign a browser in."""

    def __init__(self, site, account):
        super().__init__(site.api(), account.key, account.me)
        self.api.authorise(account.me["session_token"])
        self.site, self.account = site, account

    def __repr__(self):
        return f"<{self.name}>"

    @cached_property
    def pages(self):
        """Django's test client with their cookie, or over HTTP an httpx client."""
        pages = self.site.pages()
        pages.cookies[SESSION_COOKIE] = self.account.cookie
        return pages

    @property
    def actor(self):
        """For calling an action directly."""
        return Actor(self.team, self.id, self.name)

    @cached_property
    def personal_vault(self):
        return Container(next(each for each in self.vaults.all() if each.personal).container.vault)

    def open_in(self, page, path="/"):
        """Puts their unlocked session, the one behind `pages`, into a Chromium profile and opens `path`."""
        blank = f"{self.site.url}/blank"
        page.context.add_cookies(
            [{"name": SESSION_COOKIE, "value": self.account.cookie, "url": self.site.url, "httpOnly": True}]
        )
        page.route(
            blank,
            lambda route: route.fulfill(content_type="text/html", body='<link rel="icon" href="data:,">'),
        )
        page.goto(blank)
        page.evaluate("(key) => localStorage.setItem('argon.locked-key', key)", self.account.browser_key)
        page.unroute(blank)
        page.goto(self.site.url + path)
        return page

    def signed_in_again(self):
        """The same person with new sessions, and with nothing remembered."""
        unlocked = signing_in.sign_in(self.site.api(), self.email, MASTER_PASSWORD)
        return Person(self.site, Account.of(self.site, unlocked, self.account.recovery_kit))


def new_team(site, team_name, name, email):
    """Gives its Owner."""
    newcomer = Newcomer(name, MASTER_PASSWORD)
    unlocked = joining.set_up(
        site.api(), site.setup_link(), team_name=team_name, email=email, newcomer=newcomer
    )
    return Person(site, Account.of(site, unlocked, newcomer.recovery_kit))


def join(site, link, name):
    """With `invite.link` they are confirmed at once; with `invite.mailed_link` they wait."""
    newcomer = Newcomer(name, MASTER_PASSWORD)
    return Person(site, Account.of(site, joining.join(site.api(), link, newcomer), newcomer.recovery_kit))


class Cast:
    """owner, admin, manager, auditor and member, each at example.com. `outsider` owns another team.

    There are no team vaults, groups or grants yet.
    """

    def __init__(self, site, accounts):
        self.site, self.accounts = site, accounts
        vars(self).update({part: Person(site, account) for part, account in accounts.items()})

    @classmethod
    def assemble(cls, site):
        owner = new_team(site, TEAM_NAME, "Olive Owner", "owner@example.com")
        people = {"owner": owner}
        for part, (name, role) in STAFF.items():
            people[part] = join(site, owner.invites.create(f"{part}@example.com", role).link, name)
        people["outsider"] = new_team(site, "Elsewhere", "Otto Outsider", "outsider@example.org")
        return cls(site, {part: person.account for part, person in people.items()})

    @property
    def team(self):
        return self.owner.team

    def add(self, part, role=Role.MEMBER, *, confirmed=True, **terms):
        """Invites part@example.com. `terms` go to `invites.create`."""
        invite = self.owner.invites.create(f"{part}@example.com", role, send_mail=False, **terms)
        return join(self.site, invite.link if confirmed else invite.mailed_link, part.title())
