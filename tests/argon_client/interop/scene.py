"""A small team, written by the Python implementation, with the means to forge each part of it."""

from dataclasses import replace
from uuid import uuid4

from argon_client import wire
from argon_client.format.certificates import describe, issue_certificate
from argon_client.format.envelopes import seal, wrap
from argon_client.format.keys import Key, Kind
from argon_client.format.unlocking import Pin, lock_keyring
from argon_client.format.versions import write_version

CONTENT = {
    "overview": {"title": "Zürich 銀行 🔑", "username": "root", "urls": ["https://example.com/?a=b"]},
    "details": {
        "password": 'a "quoted" \\ \x00 \u2028 \ud800 secret',
        "fields": [{"name": "PIN", "value": "0000", "hidden": True}],
        "from_the_future": {"kept": [1, None]},
    },
}


def fresh(kind):
    return Key.generate(kind, uuid4())


def named(key):
    return {"kind": key.kind, "subject": key.subject, "generation": key.generation}


def with_secret(key):
    return named(key) | {"secret": key.secret}


class Scene:
    """`reader` is in a group that was granted a vault, where `author` saved an entry in a folder."""

    def __init__(self):
        self.admins, self.managers, self.group = map(fresh, [Kind.ADMINS, Kind.MANAGERS, Kind.GROUP])
        self.reader, self.author, self.stranger = map(fresh, [Kind.USER] * 3)
        self.vault, self.folder, self.entry = map(fresh, [Kind.VAULT, Kind.FOLDER, Kind.ENTRY])
        self.personal = fresh(Kind.PERSONAL)
        self.pin = Pin(self.managers.subject, self.admins.signing_public)
        self.remembered, self.profiles, self.certificates, self.envelopes = {}, [], {}, {}
        self.certify(self.admins, self.admins)
        self.certify(self.managers, self.admins)
        for principal in (self.group, self.reader, self.author):
            self.certify(principal, self.managers)
        self.seal(self.group, self.reader)
        self.seal(self.vault, self.group)
        self.wrap(self.folder, self.vault)
        self.wrap(self.entry, self.folder)
        self.wrap(self.personal, self.reader)
        self.version = self.write()

    def described(self, key):
        return describe(key, team=self.pin.team, name="Name", address="name@example.com")

    def certify(self, subject, issuer, /, **claims):
        self.certificates[subject] = issue_certificate(replace(self.described(subject), **claims), issuer)

    def invite(self, member, **claims):
        invite = fresh(Kind.INVITE)
        self.certify(invite, self.managers, **{"member": member.subject, "member_generation": 1} | claims)
        return invite

    def seal(self, key, holder, sender=None):
        self.envelopes[key, holder] = seal(key, self.described(holder), sender or self.author)

    def wrap(self, key, holder):
        self.envelopes[key, holder] = wrap(key, holder)

    def write(self, *, key=None, author=None, number=2):
        return write_version(
            key or self.entry, author or self.author, type=1, number=number, secret_version=1, **CONTENT
        )

    def question(self, ask, **arguments):
        scene = {
            "user": with_secret(self.reader),
            "keyring": lock_keyring(self.pin, self.reader),
            "remembered": self.remembered,
            "certificates": list(self.certificates.values())[::-1],
            "profiles": self.profiles,
            "envelopes": [wire.envelope_json(envelope) for envelope in self.envelopes.values()],
        }
        return {"ask": ask, "scene": scene, **arguments}

    def read(self, *, vault=None, version=None, **place):
        return self.question(
            "read",
            vault=named(vault or self.vault),
            place={"entry": self.entry.subject, "type": 1, "number": 2} | place,
            version=wire.version_json(self.version) | (version or {}),
        )

    def choose(self, key, **shown):
        return self.question("chosen", target=named(key) | {"name": "Name"} | shown)
