"""What 0.1.0 offers only as pages and API routes, done over HTTP as a browser does it."""

import re
import secrets
from base64 import b64decode
from urllib.parse import urlsplit
from uuid import UUID

import httpx

from argon_client.api import Api
from argon_client.client import Client
from argon_client.flows.signing_in import MasterPassword
from argon_client.format.keys import Key, Kind
from argon_client.format.typed_secrets import read_secret
from argon_client.format.unlocking import lock_key, sign_in_token, unlock_key
from argon_client.transport import Reply
from tests.soft_authenticators import SoftApp, SoftPasskey

PASSWORD = "the master password from before the upgrade"
# Shared, so that Argon2 runs once.
MASTER_PASSWORD = MasterPassword(PASSWORD)


class Browser:
    """A jar of cookies. It is also a transport, so that the client can work through a cookie's session."""

    def __init__(self, url):
        self.http = httpx.Client(base_url=url, trust_env=False, timeout=60)
        self.api = Api(url, transport=self)

    def _csrf(self):
        return {"X-CSRFToken": self.http.cookies.get("csrftoken", "")}

    def request(self, method, path, headers, body):
        response = self.http.request(method, path, headers=headers | self._csrf(), content=body)
        return Reply(response.status_code, iter([response.content]))

    def close(self):
        self.http.close()

    def page(self, path):
        return self.http.get(path).raise_for_status().text

    def submit(self, path, **fields):
        response = self.http.post(path, data=fields, headers=self._csrf())
        assert not response.is_error, response.text
        return response.text

    def sign_in(self, email):
        secret = MASTER_PASSWORD.secret_for(self.api, email)
        me = self.api.post("/sign-in", {"email": email, "token": sign_in_token(secret)})
        return Client(self.api, key_in(me, secret, "password"), me)


def signed_in_browser(url, email):
    browser = Browser(url)
    browser.sign_in(email)
    return browser


def key_in(answer, secret, method):
    id = UUID(answer["id"])
    return Key(Kind.USER, id, 1, unlock_key(b64decode(answer["locked_key"]), secret, method, id))


class Passkey:
    """One that unlocks. `secret` stands for its PRF output."""

    def __init__(self, person):
        self.device, self.secret, api = SoftPasskey(), secrets.token_bytes(32), person.api
        attestation = self.device.attest(api.post("/me/passkeys/challenge"), **self._place(api))
        path = f"/me/passkeys/{api.post('/me/passkeys', {'name': 'Laptop', **attestation})['id']}"
        locked_key = lock_key(person.key, self.secret, "passkey")
        api.put(f"{path}/key", {"passkey": self._answer(api, path), "locked_key": locked_key})

    def _place(self, api):
        return {"origin": api.server, "site": urlsplit(api.server).hostname}

    def _answer(self, api, path):
        return self.device.answer(api.post(f"{path}/challenge"), **self._place(api))

    def present(self, api, path):
        me = api.post(path, {"passkey": self._answer(api, path), "has_secret": True})
        return Client(api, key_in(me, self.secret, "passkey"), me)


def add_app(browser):
    """Spends the present code, so the next that works is `app.code(1)`."""
    page = browser.page("/security/apps/new")
    app = SoftApp(re.search(r'id="app-key"[^>]*>([^<]+)', page)[1])
    draft = re.search(r'name="draft" value="([^"]+)', page)[1]
    browser.submit("/security/apps/new", draft=draft, name="Phone", code=app.code())
    return app


def backup_codes(browser):
    return re.findall(r"\b(?:[0-9A-Z]{4}-){2}[0-9A-Z]{4}$", browser.page("/security/backup-codes"), re.M)


def new_audit_token(browser):
    return re.search(r"argon_audit_[\w-]+", browser.submit("/audit/tokens", name="SIEM", lifetime="90"))[0]


def recover(url, email, kit, password):
    """Uses the kit to set a new master password."""
    api, secret, next_kit = Browser(url).api, read_secret(kit, 32), secrets.token_bytes(32)
    started = api.post("/recovery/start", {"email": email, "token": sign_in_token(secret)})
    key = key_in(started, secret, "recovery")
    secrets_to_set = {"password": new_password(key, password), "recovery": locking(key, next_kit, "recovery")}
    return Client(api, key, api.post("/recovery/finish", {"ticket": started["ticket"], **secrets_to_set}))


def locking(key, secret, method):
    return {"token": sign_in_token(secret), "locked_key": lock_key(key, secret, method)}


def new_password(key, password):
    stretching = password.for_new_account
    return locking(key, password.secret(stretching), "password") | {"derivation": vars(stretching)}
