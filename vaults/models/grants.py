from enum import IntFlag
from typing import cast
from uuid import uuid4

from django.db import models
from django.db.models import Func, Q
from django.db.models.functions import Coalesce
from django.db.models.lookups import Exact
from django.utils import timezone

from accounts.models import User
from argon_core.text import hours_in_words
from teams.models import Group, Invite, Team
from vaults.models.containers import Folder, Vault
from vaults.models.entries import Entry

Resource = Vault | Folder | Entry


class Rights(IntFlag):
    NONE = 0
    READ = 1
    WRITE = 2
    ADMIN = 4
    ALL = 7

    @property
    def label(self) -> str:
        if Rights.ADMIN in self:
            return "Can manage" if Rights.WRITE in self else "Can view and manage"
        if Rights.WRITE in self:
            return "Can edit"
        return "Can view" if self else "No access"


def _exactly_one(*fields: str) -> "Exact[int]":
    return Exact(Func(*fields, function="num_nonnulls", output_field=models.IntegerField()), 1)


class Grant(models.Model):
    """Gives a target (a user, a group or an invite) rights on a resource (a vault, a folder or an entry).

    A target has at most one standing grant on a resource, and one that expires.
    """

    id = models.UUIDField(primary_key=True, default=uuid4)
    team = models.ForeignKey(Team, models.CASCADE, related_name="+", db_index=False)

    vault = models.ForeignKey(Vault, models.CASCADE, null=True, related_name="grants")
    folder = models.ForeignKey(Folder, models.CASCADE, null=True, related_name="grants")
    entry = models.ForeignKey(Entry, models.CASCADE, null=True, related_name="grants")
    resource_id = models.GeneratedField(
        expression=Coalesce("vault", "folder", "entry"), output_field=models.UUIDField(), db_persist=True
    )

    user = models.ForeignKey(User, models.CASCADE, null=True, related_name="grants")
    group = models.ForeignKey(Group, models.CASCADE, null=True, related_name="grants")
    invite = models.ForeignKey(Invite, models.CASCADE, null=True, related_name="grants")
    target_id = models.GeneratedField(
        expression=Coalesce("user", "group", "invite"), output_field=models.UUIDField(), db_persist=True
    )

    rights = models.PositiveSmallIntegerField()
    granted_by = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)
    granted_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField(null=True)
    # How long it will last, while its target is a newcomer. Confirming them turns it into `expires_at`.
    hours = models.PositiveIntegerField(null=True)
    # The last access review that chose to keep it.
    kept_at = models.DateTimeField(null=True)
    kept_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)

    class Meta:
        constraints = (
            models.CheckConstraint(
                name="grant_has_one_resource", condition=_exactly_one("vault", "folder", "entry")
            ),
            models.CheckConstraint(
                name="grant_has_one_target", condition=_exactly_one("user", "group", "invite")
            ),
            models.CheckConstraint(name="every_grant_includes_read", condition=Q(rights__in=(1, 3, 5, 7))),
            models.CheckConstraint(name="grant_has_one_end", condition=Q(expires_at=None) | Q(hours=None)),
            models.UniqueConstraint(
                name="one_standing_grant", fields=("resource_id", "target_id"), condition=Q(expires_at=None)
            ),
            models.UniqueConstraint(
                name="one_expiring_grant", fields=("resource_id", "target_id"), condition=~Q(expires_at=None)
            ),
        )
        indexes = (
            models.Index(name="grants_by_resource", fields=("resource_id",)),
            models.Index(name="grants_by_target", fields=("target_id",)),
            models.Index(name="grants_by_expiry", fields=("team", "expires_at")),
        )

    @property
    def resource(self) -> Resource:
        return cast(Resource, self.entry or self.folder or self.vault)

    @property
    def target_name(self) -> str:
        return self.invite.email if self.invite else str(self.user or self.group)

    @property
    def label(self) -> str:
        return Rights(self.rights).label

    @property
    def stamp(self) -> str:
        """Identifies it with its present terms, so that a page can say what it showed."""
        end = self.expires_at.timestamp() if self.expires_at else self.hours or 0
        return f"{self.id}_{self.rights}_{end}"

    @property
    def waiting_term(self) -> str:
        """How long it will last, in words, if its time has not started. Otherwise empty."""
        return f"for {hours_in_words(self.hours)} once joined and confirmed" if self.hours else ""
