"""Second factors. Each rests encrypted under the root secret and bound to its user, so that someone who
can write to the database can neither read one nor plant one."""

import hmac
import re
import secrets
from typing import ClassVar
from uuid import uuid4

from django.db import models
from django.utils import timezone
from django_otp.models import Device, ThrottlingMixin, TimestampMixin
from django_otp.oath import TOTP

from accounts.models.users import User
from argon_client.format.framing import frame
from argon_client.format.typed_secrets import ALPHABET, as_meant
from argon_core import root_secret

FACTOR_NAME_LENGTH = 64


class EncryptedFactor(models.Model):
    encrypted_secret = models.BinaryField()

    class Meta:
        abstract = True

    @property
    def binding(self) -> bytes:
        user: User = self.user  # type: ignore[attr-defined]
        return frame(type(self).__name__, user.identity)

    @property
    def is_void(self) -> bool:
        """Whether it was stored under a root secret that is lost."""
        return bytes(self.encrypted_secret)[1 : root_secret.HEADER_BYTES] != root_secret.secret_id()

    def read_secret(self) -> bytes | None:
        try:
            return root_secret.decrypt("factor", bytes(self.encrypted_secret), context=self.binding)
        except root_secret.Undecryptable:
            return None

    def write_secret(self, secret: bytes) -> None:
        self.encrypted_secret = root_secret.encrypt("factor", secret, context=self.binding)


class AuthenticatorApp(EncryptedFactor, TimestampMixin, ThrottlingMixin, Device):  # type: ignore[misc]
    FREE_MISSES = 4

    id = models.UUIDField(primary_key=True, default=uuid4)
    # The time step of the last code accepted. No code at or before it works again.
    last_step = models.BigIntegerField(default=-1)

    objects: ClassVar[models.Manager["AuthenticatorApp"]] = models.Manager()

    def get_throttle_factor(self) -> int:
        """Turns django-otp's throttling on after FREE_MISSES.

        Each further miss doubles the wait, from whichever network it comes.
        """
        return int(self.throttling_failure_count > self.FREE_MISSES)

    def verify_token(self, token: str) -> bool:
        """Checks a TOTP code, and notes its time step so that it works only once.

        The caller saves the row.
        """
        secret = self.read_secret()
        if not secret or not re.fullmatch("[0-9]{6}", token):
            return False
        totp = TOTP(secret)
        totp.time = timezone.now().timestamp()
        if not totp.verify(int(token), tolerance=1, min_t=self.last_step + 1):
            return False
        self.last_step = totp.t()
        self.set_last_used_timestamp(commit=False)
        return True


class BackupCodes(EncryptedFactor, TimestampMixin, Device):  # type: ignore[misc]
    """The unused codes of a user who has another factor."""

    COUNT = 10
    LENGTH = 12

    objects: ClassVar[models.Manager["BackupCodes"]] = models.Manager()

    class Meta:
        constraints = (models.UniqueConstraint(name="one_set_of_backup_codes", fields=("user",)),)

    @property
    def codes(self) -> list[str]:
        return (self.read_secret() or b"").decode().split()

    def renew(self) -> None:
        codes = ("".join(secrets.choice(ALPHABET) for _ in range(self.LENGTH)) for _ in range(self.COUNT))
        self.write_secret(" ".join(codes).encode())

    def verify_token(self, token: str) -> bool:
        """Checks a backup code, and removes it if it is right. The caller saves the row."""
        typed = as_meant(token).encode(errors="replace")
        codes = self.codes
        left = [code for code in codes if not hmac.compare_digest(code.encode(), typed)]
        if left == codes:
            return False
        self.write_secret(" ".join(left).encode())
        self.set_last_used_timestamp(commit=False)
        return True


class Passkey(EncryptedFactor):
    """A WebAuthn credential. Its encrypted "secret" is the credential's public key."""

    id = models.UUIDField(primary_key=True, default=uuid4)
    user = models.ForeignKey(User, models.CASCADE, related_name="passkeys")
    name = models.CharField(max_length=FACTOR_NAME_LENGTH)
    credential_id = models.BinaryField(unique=True)
    transports = models.JSONField(default=list)
    sign_count = models.BigIntegerField(default=0)
    # The user's key, locked by the passkey's PRF output and then by the root secret. Null without PRF.
    locked_key = models.BinaryField(null=True)
    created_at = models.DateTimeField(default=timezone.now)
    last_used_at = models.DateTimeField(null=True)

    @property
    def binding(self) -> bytes:
        return super().binding + frame(bytes(self.credential_id))

    @property
    def _key_binding(self) -> bytes:
        """The context under which `locked_key` is encrypted.

        It includes the public key, since an authenticator chooses its credential's id and could reuse one.
        """
        return self.binding + frame(self.read_secret() or b"")

    def read_locked_key(self) -> bytes | None:
        if not self.locked_key:
            return None
        try:
            return root_secret.decrypt("locked-key", bytes(self.locked_key), context=self._key_binding)
        except root_secret.Undecryptable:
            return None

    def write_locked_key(self, locked_key: bytes) -> None:
        self.locked_key = root_secret.encrypt("locked-key", locked_key, context=self._key_binding)


class SpentChallenge(models.Model):
    """A passkey challenge that was answered, kept until it would have expired anyway."""

    challenge = models.BinaryField(primary_key=True)
    spent_at = models.DateTimeField(default=timezone.now, db_index=True)
