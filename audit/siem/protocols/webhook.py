"""HTTPS webhooks, signed as Standard Webhooks describes."""

import base64
import hmac
import os
import time
from collections.abc import Sequence

import orjson

from audit.siem.failures import Gone
from audit.siem.messages import Message
from audit.siem.protocols.base import Sender

SECRET_PREFIX = "whsec_"  # noqa: S105


def new_secret() -> str:
    return SECRET_PREFIX + base64.b64encode(os.urandom(32)).decode()


def key_of(secret: str) -> bytes:
    return base64.b64decode(secret.removeprefix(SECRET_PREFIX), validate=True)


class Webhook(Sender):
    def encode(self, message: Message) -> bytes:
        return orjson.dumps(message.with_text)

    def post(self, messages: Sequence[Message], parts: Sequence[bytes]) -> None:
        first, last = messages[0], messages[-1]
        records = orjson.Fragment(b"[" + b",".join(parts) + b"]")
        body = orjson.dumps(
            {"type": f"argon.{first.type}", "timestamp": last.time, "data": {"records": records}}
        )
        identifier = f"msg_{first.id}" if first is last else f"msg_{first.id}_{last.id}"
        now = str(int(time.time()))
        mac = hmac.digest(key_of(self.config["credential"]), f"{identifier}.{now}.".encode() + body, "sha256")
        headers = {
            "Content-Type": "application/json",
            "webhook-id": identifier,
            "webhook-timestamp": now,
            "webhook-signature": f"v1,{base64.b64encode(mac).decode()}",
        }
        reply = self.client.post(self.config["url"], headers, body)
        if reply.status == 410:
            raise Gone("The receiver answered 410, which asks Argon to stop sending.")
        if not 200 <= reply.status < 300:
            # The body is never shown, or a webhook would be a way to read any page that Argon can reach.
            raise reply.failure()
