"""Ways to an unlocked account. Each gives what a `Client` is made from."""

from base64 import b64decode
from typing import NamedTuple
from uuid import UUID

from .. import wire
from ..api import Api
from ..errors import ApiError
from ..format.documents import Document
from ..format.keys import Key, Kind
from ..format.service_tokens import ServiceToken
from ..format.unlocking import Method, Stretching, lock_key, sign_in_token, stretch, unlock_key
from ..session import Session


class Unlocked(NamedTuple):
    api: Api
    key: Key
    me: Document


class MasterPassword:
    """A master password that caches its Argon2id output, so a second factor does not double the wait."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._secrets: dict[Stretching, bytes] = {}
        self.for_new_account = Stretching()

    def secret(self, stretching: Stretching) -> bytes:
        if stretching not in self._secrets:
            self._secrets[stretching] = stretch(self._text, stretching)
        return self._secrets[stretching]

    def secret_for(self, api: Api, email: str) -> bytes:
        return self.secret(wire.read_stretching(api.post("/sign-in/derivation", {"email": email})))


def _opened(api: Api, me: Document, locked: bytes, secret: bytes, method: Method) -> Unlocked:
    id, kind = UUID(me["id"]), Kind.SERVICE if method == "service" else Kind.USER
    # Generation 1 is a placeholder. Only a certificate states the generation of one's own key, and nothing is
    # built from the one given here.
    return Unlocked(api, Key(kind, id, 1, unlock_key(locked, secret, method, id)), me)


def sign_in(api: Api, email: str, password: MasterPassword, *, code: str | None = None) -> Unlocked:
    secret = password.secret_for(api, email)
    body = {"email": email, "token": sign_in_token(secret), "connector": "cli"}
    me = api.post("/sign-in", body | {"code": code} if code else body)
    api.authorise(me["session_token"])
    return _opened(api, me, b64decode(me["locked_key"]), secret, "password")


def unlock(api: Api, email: str, password: MasterPassword) -> Unlocked:
    """Unlocks the session that `api` carries. It also answers `reauthentication_needed`."""
    try:
        secret = password.secret(wire.read_stretching(api.get("/unlock/derivation")))
    except ApiError as refusal:
        if refusal.code != "not_found":
            raise
        # A server of version 0.1.0 goes only by the address, which may have changed on another device.
        secret = password.secret_for(api, email)
    me = api.post("/unlock", {"token": sign_in_token(secret)})
    return _opened(api, me, b64decode(me["locked_key"]), secret, "password")


def key_to_store(session: Session) -> bytes:
    """Locks the user's key for storing. It opens only while the server holds this session unlocked."""
    return lock_key(session.key, b64decode(session.me["session_secret"]), "session")


def resume(api: Api, stored_key: bytes) -> Unlocked:
    me = api.get("/me")
    return _opened(api, me, stored_key, b64decode(me["session_secret"]), "session")


def as_service(api: Api, token: ServiceToken) -> Unlocked:
    api.authorise(token.bearer)
    me = api.get("/service-account")
    return _opened(api, me, b64decode(me["locked_key"]), token.secret, "service")
