"""What a receiver's answer means."""

import time
from dataclasses import dataclass
from email.utils import mktime_tz, parsedate_tz
from typing import Any

import orjson

from audit.siem.failures import Failure, Rejected, TooLarge, Transient

BY_STATUS: dict[int, type[Failure]] = {408: Transient, 413: TooLarge, 429: Transient}

ADVICE = {
    401: "it does not accept the credential.",
    403: "it does not accept the credential, or does not let it write here.",
    404: "check the address.",
    405: "check the address.",
    413: "it refuses a request of this size.",
}


@dataclass(frozen=True)
class Reply:
    status: int
    retry_after: float
    body: bytes

    def member(self, *path: str) -> Any:
        try:
            return member(orjson.loads(self.body), *path)
        except orjson.JSONDecodeError:
            return None

    def failure(self, detail: object = None, *, source: str = "The receiver") -> Failure:
        if 300 <= self.status < 400:
            detail = "Argon follows no redirects, so enter the final address."
        detail = detail or ADVICE.get(self.status)
        message = f"{source} answered {self.status}" + (f": {detail}" if detail else ".")
        kind = Transient if self.status >= 500 else BY_STATUS.get(self.status, Rejected)
        return kind(message, retry_after=self.retry_after)


def member(document: Any, *path: str) -> Any:
    """A value inside JSON of unknown shape, or None."""
    for name in path:
        document = document.get(name) if isinstance(document, dict) else None
    return document


def seconds_to_wait(retry_after: str) -> float:
    """Reads Retry-After, which holds seconds or a date."""
    try:
        date = parsedate_tz(retry_after)
        return max(0.0, mktime_tz(date) - time.time() if date else float(int(retry_after)))
    except (ValueError, OverflowError):
        return 0
