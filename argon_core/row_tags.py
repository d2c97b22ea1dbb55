"""Tags show that this server wrote a row. Making one takes the root secret, which is not in the database."""

import hmac
from typing import Self

from django.db import models

from argon_client.format.framing import Field, frame
from argon_core import root_secret


def tag_of(purpose: str, *fields: Field) -> bytes:
    return root_secret.keyed_hash("tag", frame(purpose, *fields))


def matches(stored: bytes | memoryview | None, expected: bytes) -> bool:
    return stored is not None and hmac.compare_digest(stored, expected)


class Tagged(models.Model):
    """A row that counts only while its tag matches the columns that `expected_tag` covers."""

    tag = models.BinaryField(null=True)

    class Meta:
        abstract = True

    def expected_tag(self) -> bytes:
        raise NotImplementedError

    @property
    def is_vouched_for(self) -> bool:
        return matches(self.tag, self.expected_tag())

    def vouch(self) -> Self:
        """Sets the row's tag. The caller saves the row.

        `save` does not tag by itself, or it would tag whatever was read, forged or not.
        """
        self.tag = self.expected_tag()
        return self
