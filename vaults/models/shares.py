"""Snapshots that leave a vault: copies for teammates, and links for people with no account."""

from datetime import timedelta
from uuid import UUID

from django.db import models
from django.db.models import F, Q
from django.utils import timezone

from accounts.models import User
from teams.models import Team

LONGEST_LINK_DAYS = 365


class Ending(models.TextChoices):
    ACCEPTED = "accepted", "Accepted"
    DECLINED = "declined", "Declined"
    REVOKED = "revoked", "Revoked"
    EXPIRED = "expired", "Expired"
    USED_UP = "used_up", "Used up"
    FORBIDDEN = "forbidden", "Forbidden by the team"
    SOURCE_GONE = "source_gone", "The entry is gone"
    MAKER_LEFT = "maker_left", "The sender left"
    MAKER_RESET = "maker_reset", "The sender’s account was reset"
    RECIPIENT_LEFT = "recipient_left", "The recipient left"
    RECIPIENT_RESET = "recipient_reset", "The recipient’s account was reset"


class Share(models.Model):
    """The fields that copies and links have in common.

    The row outlasts its ciphertext, as the record of what became of it.
    """

    id = models.UUIDField(primary_key=True)
    team = models.ForeignKey(Team, models.CASCADE, related_name="+")
    maker = models.ForeignKey(User, models.PROTECT, related_name="+")
    # The log that its events go to: the team's, or the maker's own if it comes from a personal vault.
    log_id = models.UUIDField()

    # Null for a text or a file that comes from no entry.
    entry_id = models.UUIDField(null=True)
    vault_id = models.UUIDField(null=True)
    secret_version = models.PositiveIntegerField(null=True)
    source_name = models.TextField()

    # What the maker's list shows, under the maker's key.
    memo = models.BinaryField()
    payload = models.BinaryField(null=True)
    file_id = models.UUIDField(null=True)
    # The `attached_to` of its file. It is not `id`, since a client chooses that and could choose an entry's.
    file_owner_id = models.UUIDField(null=True)

    created_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField()
    opened_at = models.DateTimeField(null=True)
    ended_at = models.DateTimeField(null=True)
    ending = models.CharField(max_length=16, choices=Ending, default="")

    class Meta:
        abstract = True

    @property
    def is_personal(self) -> bool:
        return self.log_id != self.team_id


class Copy(Share):
    """A copy sent to a teammate.

    `payload` holds the details, which leave the server only through a recorded request.
    """

    recipient = models.ForeignKey(User, models.PROTECT, related_name="+")
    seal = models.BinaryField(null=True)
    overview = models.BinaryField(null=True)
    details_digest = models.BinaryField(null=True)
    accepted_as = models.UUIDField(null=True)

    class Meta:
        constraints = (
            models.CheckConstraint(
                name="ended_copies_are_empty",
                condition=Q(ended_at=None) | Q(payload=None, seal=None, overview=None),
            ),
        )


class Link(Share):
    # Both keyed with the root secret.
    token_hash = models.BinaryField(unique=True)
    proof_hash = models.BinaryField(null=True)
    # The server's half of the key, under the root secret.
    encrypted_release = models.BinaryField(null=True)
    # Argon2id's parameters, if there is a password.
    stretching = models.JSONField(null=True)
    most_openings = models.PositiveIntegerField(null=True)
    openings = models.PositiveIntegerField(default=0)
    wrong_passwords = models.PositiveIntegerField(default=0)

    class Meta:
        constraints = (
            models.CheckConstraint(
                name="openings_within_limit",
                condition=Q(most_openings=None) | Q(openings__lte=F("most_openings")),
            ),
            models.CheckConstraint(
                name="ended_links_are_empty",
                condition=Q(ended_at=None) | Q(payload=None, encrypted_release=None, proof_hash=None),
            ),
        )


class LinkPolicy(models.Model):
    """Which links a team allows, and for how long. A team without a row has the defaults."""

    class Allowed(models.TextChoices):
        ALL = "all", "Allow links"
        NOT_FROM_TEAM_VAULTS = "not_from_team_vaults", "Forbid links from team vaults"
        NONE = "none", "Forbid all links"

    team = models.OneToOneField(Team, models.CASCADE, primary_key=True, related_name="+")
    allowed = models.CharField(max_length=24, choices=Allowed, default=Allowed.ALL)
    longest_days = models.PositiveSmallIntegerField(default=30)

    class Meta:
        constraints = (
            models.CheckConstraint(
                name="link_lifetime_in_range", condition=Q(longest_days__range=(1, LONGEST_LINK_DAYS))
            ),
        )

    @classmethod
    def of(cls, team_id: UUID) -> "LinkPolicy":
        return cls.objects.filter(team=team_id).first() or cls(team_id=team_id)

    @property
    def longest(self) -> timedelta:
        return timedelta(days=self.longest_days)

    def objection(self, *, from_team_vault: bool) -> str:
        if self.allowed == self.Allowed.NONE:
            return "Your team does not allow links."
        if self.allowed == self.Allowed.NOT_FROM_TEAM_VAULTS and from_team_vault:
            return "Your team does not allow links from its vaults."
        return ""
