from datetime import timedelta
from uuid import UUID

from django.db import models

EMERGENCY_WAITS = {1: "1 day", 2: "2 days", 3: "3 days", 7: "7 days", 14: "14 days", 30: "30 days"}


class Policy(models.Model):
    """What a team asks of its members' accounts. A team without a row has the defaults."""

    class Strength(models.IntegerChoices):
        """Scores of the zxcvbn estimator."""

        GOOD = 3
        STRONG = 4

    team_id = models.UUIDField(primary_key=True)
    require_second_factor = models.BooleanField(default=False)
    minimum_length = models.PositiveSmallIntegerField(default=10)
    minimum_strength = models.PositiveSmallIntegerField(choices=Strength, default=Strength.GOOD)
    idle_lock_minutes = models.PositiveIntegerField(default=60)
    session_hours = models.PositiveIntegerField(default=14 * 24)
    allow_emergency_access = models.BooleanField(default=True)
    emergency_wait_days = models.PositiveSmallIntegerField(default=1)

    @classmethod
    def of(cls, team_id: UUID) -> "Policy":
        return cls.objects.filter(team_id=team_id).first() or cls(team_id=team_id)

    @property
    def idle_lock(self) -> timedelta:
        return timedelta(minutes=self.idle_lock_minutes)

    @property
    def session_lifetime(self) -> timedelta:
        return timedelta(hours=self.session_hours)

    @property
    def emergency_wait(self) -> timedelta:
        """The shortest wait that a member can choose for emergency access."""
        return timedelta(days=self.emergency_wait_days)
