"""Outgoing mail. Other code needs only the outbox, as `mail.queue` and `mail.notify`."""

from accounts.mail.mime import Link
from accounts.mail.outbox import notify, queue, withdraw, works

__all__ = ["Link", "notify", "queue", "withdraw", "works"]
