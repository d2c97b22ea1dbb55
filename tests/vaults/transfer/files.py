"""Builds other managers' export files."""

import base64
import hmac
import io
import json
import zipfile

from cryptography.hazmat.primitives import padding
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

BITWARDEN = {"items": [{"type": 1, "name": "T", "login": {"password": " p "}}]}


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, json.dumps(content) if isinstance(content, dict) else content)
    return buffer.getvalue()


def protected(key, **settings):
    enc, mac = (hmac.digest(key, label + b"\1", "sha256") for label in (b"enc", b"mac"))
    padder, iv = padding.PKCS7(128).padder(), bytes(16)
    plain = padder.update(json.dumps(BITWARDEN).encode()) + padder.finalize()
    ciphertext = Cipher(algorithms.AES(enc), modes.CBC(iv)).encryptor().update(plain)
    parts = (iv, ciphertext, hmac.digest(mac, iv + ciphertext, "sha256"))
    data = "2." + "|".join(base64.b64encode(part).decode() for part in parts)
    marks = {"encrypted": True, "passwordProtected": True, "salt": "c2FsdA=="}
    return marks | {"data": data, "encKeyValidation_DO_NOT_EDIT": data} | settings
