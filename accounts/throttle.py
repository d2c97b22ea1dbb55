"""Throttles wrong guesses at sign-in, without letting a stranger lock anyone out.

The count for an account never refuses by itself: under attack from many networks it only cuts each network's
allowance to one guess. A browser that has signed in before is counted separately.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta
from math import ceil
from uuid import UUID

from django.db import connection
from django.utils import timezone

from accounts.models import FailedAttempt
from argon_core import root_secret
from argon_core.errors import Throttled

WINDOW = timedelta(minutes=15)
PER_SOURCE = 5
PER_NETWORK = 50
UNDER_ATTACK = 20

_COUNT_REFUSAL = """
    INSERT INTO accounts_throttledattempts AS counted (log_id, user_id, network, count) VALUES (%s, %s, %s, 1)
    ON CONFLICT (log_id, user_id, network) DO UPDATE SET count = counted.count + 1
"""


@dataclass(frozen=True)
class Attempt:
    """A guess at the secret of `account`. `device` is set when the sender proved an earlier success."""

    account: str
    network: str
    device: str = ""

    def check(self) -> None:
        if self.device:
            _refuse_beyond(_failures(self._source), PER_SOURCE)
            return
        under_attack = len(_failures(self._account)) >= UNDER_ATTACK
        _refuse_beyond(_failures(self._source), 1 if under_attack else PER_SOURCE)
        _refuse_beyond(_failures(self._network), PER_NETWORK)

    def failed(self) -> None:
        buckets = [self._source] if self.device else [self._source, self._account, self._network]
        FailedAttempt.objects.bulk_create(FailedAttempt(bucket=bucket) for bucket in buckets)

    def succeeded(self) -> None:
        FailedAttempt.objects.filter(bucket=self._source).delete()

    @property
    def _source(self) -> bytes:
        return _bucket("source", self.account, self.device or self.network)

    @property
    def _account(self) -> bytes:
        return _bucket("account", self.account)

    @property
    def _network(self) -> bytes:
        return _bucket("network", self.network)


def count_refusal(log_id: UUID, user_id: UUID | None, network: str) -> None:
    with connection.cursor() as cursor:
        cursor.execute(_COUNT_REFUSAL, [log_id, user_id, network])


def forget_old_failures() -> None:
    FailedAttempt.objects.filter(at__lt=timezone.now() - WINDOW).delete()


def wait_in_words(seconds: int) -> str:
    """Words a wait, rounded up, so that whoever waits that long is let in."""
    if seconds < 120:
        return "a second" if seconds <= 1 else f"{seconds} seconds"
    minutes = ceil(seconds / 60)
    return f"{minutes} minutes" if minutes < 120 else f"{ceil(minutes / 60):,} hours"


def _bucket(*parts: str) -> bytes:
    return root_secret.keyed_hash("throttle", "\n".join(parts).encode())


def _failures(bucket: bytes) -> list[datetime]:
    recent = FailedAttempt.objects.filter(bucket=bucket, at__gt=timezone.now() - WINDOW)
    return list(recent.order_by("-at").values_list("at", flat=True)[:PER_NETWORK])


def _refuse_beyond(failures: list[datetime], limit: int) -> None:
    if len(failures) >= limit:
        wait = max(1, ceil((failures[limit - 1] + WINDOW - timezone.now()).total_seconds()))
        raise Throttled(f"Too many wrong attempts. Try again in {wait_in_words(wait)}.", retry_after=wait)
