"""A passkey and an authenticator app in software. Given `origin` and `site`, they need no Django settings."""

import json
import secrets
from base64 import b32decode, b64decode, b64encode
from hashlib import sha256
from urllib.parse import urlsplit

import cbor2
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, ed25519, padding, rsa
from django.conf import settings
from django_otp.oath import totp
from webauthn.helpers import bytes_to_base64url

PRESENT, VERIFIED, HAS_CREDENTIAL = 0x01, 0x04, 0x40


class SoftPasskey:
    def __init__(self, algorithm="ES256"):
        self.id = secrets.token_bytes(32)
        if algorithm == "ES256":
            self.key, self.signing = ec.generate_private_key(ec.SECP256R1()), [ec.ECDSA(hashes.SHA256())]
            point = self.key.public_key().public_numbers()
            self.cose = {1: 2, 3: -7, -1: 1, -2: point.x.to_bytes(32), -3: point.y.to_bytes(32)}
        elif algorithm == "RS256":
            self.key, self.signing = (
                rsa.generate_private_key(65537, 2048),
                [padding.PKCS1v15(), hashes.SHA256()],
            )
            self.cose = {
                1: 3,
                3: -257,
                -1: self.key.public_key().public_numbers().n.to_bytes(256),
                -2: b"\1\0\1",
            }
        else:
            self.key, self.signing = ed25519.Ed25519PrivateKey.generate(), []
            self.cose = {1: 1, 3: -8, -1: 6, -2: self.key.public_key().public_bytes_raw()}

    def _parts(self, kind, offer, *, origin=None, site=None, flags=PRESENT | VERIFIED):
        """The counter stays at zero, as that of a synced passkey does, so it exposes no replay."""
        challenge = bytes_to_base64url(b64decode(offer["challenge"]))
        client_data = {"type": kind, "challenge": challenge, "origin": origin or settings.ARGON_PUBLIC_URL}
        site = site or urlsplit(settings.ARGON_PUBLIC_URL).hostname
        flags |= HAS_CREDENTIAL if kind == "webauthn.create" else 0
        return json.dumps(client_data).encode(), sha256(site.encode()).digest() + bytes([flags, 0, 0, 0, 0])

    def attest(self, offer, **faults):
        client_data, data = self._parts("webauthn.create", offer, **faults)
        data += bytes(16) + len(self.id).to_bytes(2) + self.id + cbor2.dumps(self.cose)
        attestation = cbor2.dumps({"fmt": "none", "attStmt": {}, "authData": data})
        return {
            "id": b64encode(self.id).decode(),
            "client_data": b64encode(client_data).decode(),
            "attestation": b64encode(attestation).decode(),
        }

    def answer(self, offer, **faults):
        client_data, data = self._parts("webauthn.get", offer, **faults)
        signature = self.key.sign(data + sha256(client_data).digest(), *self.signing)
        parts = {
            "id": self.id,
            "client_data": client_data,
            "authenticator_data": data,
            "signature": signature,
        }
        return {name: b64encode(value).decode() for name, value in parts.items()}


class SoftApp:
    def __init__(self, key):
        self.secret = b32decode(key.replace(" ", ""))

    def code(self, steps_ahead=0):
        return f"{totp(self.secret, drift=steps_ahead):06}"
