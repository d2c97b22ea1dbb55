from uuid import uuid4

from django.db import models
from django.utils import timezone

from argon_core.text import ADDRESS_LENGTH


class MailServer(models.Model):
    """A team's SMTP settings."""

    class Security(models.TextChoices):
        STARTTLS = "starttls", "STARTTLS"
        TLS = "tls", "Implicit TLS"
        NONE = "none", "None"

    team_id = models.UUIDField(primary_key=True)
    host = models.CharField(max_length=253)
    port = models.PositiveIntegerField()
    security = models.CharField(max_length=8, choices=Security)
    username = models.CharField(max_length=320, blank=True)
    encrypted_password = models.BinaryField(null=True)
    # PEM. With none, the public authorities are trusted.
    ca_certificates = models.TextField(blank=True, default="")
    sender = models.EmailField(max_length=ADDRESS_LENGTH)
    changed_at = models.DateTimeField(default=timezone.now)
    # Set by a test message that went through; cleared by any change.
    confirmed_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"


class OutgoingMail(models.Model):
    """A message not yet delivered. The row goes when the mail server accepts it, or an Admin discards it."""

    id = models.UUIDField(primary_key=True, default=uuid4)
    team_id = models.UUIDField(db_index=True)
    recipient = models.EmailField(max_length=ADDRESS_LENGTH)
    subject = models.TextField()
    # Encrypted, as it may hold an invite code.
    encrypted_content = models.BinaryField()
    # What the message is about, so that it can be withdrawn with it.
    topic_id = models.UUIDField(null=True, db_index=True)
    created_at = models.DateTimeField(default=timezone.now)
    attempts = models.PositiveSmallIntegerField(default=0)
    # Null once retrying has been given up.
    next_attempt_at = models.DateTimeField(null=True, default=timezone.now, db_index=True)
    last_error = models.TextField(blank=True)

    def __str__(self) -> str:
        return self.subject
