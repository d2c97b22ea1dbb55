"""Asking for access, reviewing it, and what is remembered of it after someone has left."""

from datetime import timedelta
from uuid import uuid4

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.utils import timezone

from accounts.models import User
from argon_core.text import hours_in_words
from vaults.models.containers import Vault
from vaults.models.grants import Rights

REASON_LENGTH = 500
LONGEST_REQUEST_HOURS = 90 * 24


class AccessRequest(models.Model):
    class State(models.TextChoices):
        WAITING = "waiting"
        APPROVED = "approved"
        REFUSED = "refused"
        WITHDRAWN = "withdrawn"
        LAPSED = "lapsed"

    id = models.UUIDField(primary_key=True, default=uuid4)
    vault = models.ForeignKey(Vault, models.CASCADE, related_name="requests")
    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    rights = models.PositiveSmallIntegerField()
    hours = models.PositiveSmallIntegerField()
    reason = models.CharField(max_length=REASON_LENGTH)
    created_at = models.DateTimeField(default=timezone.now)
    state = models.CharField(max_length=16, choices=State, default=State.WAITING)
    decided_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    closed_at = models.DateTimeField(null=True)

    class Meta:
        constraints = (
            models.UniqueConstraint(
                name="one_waiting_request", fields=("vault", "user"), condition=Q(state="waiting")
            ),
            models.CheckConstraint(name="requests_include_read", condition=Q(rights__in=(1, 3, 5, 7))),
            models.CheckConstraint(
                name="request_duration_in_range", condition=Q(hours__range=(1, LONGEST_REQUEST_HOURS))
            ),
        )

    @property
    def label(self) -> str:
        return Rights(self.rights).label

    @property
    def duration(self) -> timedelta:
        return timedelta(hours=self.hours)

    @property
    def terms(self) -> str:
        return f"{self.label} for {hours_in_words(self.hours)}"


class Review(models.Model):
    """The last finished review of a vault's grants. The audit log has the earlier ones."""

    vault = models.OneToOneField(Vault, models.CASCADE, primary_key=True, related_name="review")
    reviewer = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)
    finished_at = models.DateTimeField()


class Departure(models.Model):
    """The team's entries that someone could read when they were removed."""

    user = models.OneToOneField(User, models.CASCADE, primary_key=True, related_name="+")
    entry_ids = ArrayField(models.UUIDField())
