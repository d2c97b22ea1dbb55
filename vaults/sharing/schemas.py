"""What clients send to make a copy or a link."""

from typing import Annotated
from uuid import UUID

from pydantic import Field

from argon_client.format.shares import SEAL_BYTES, SMALLEST_PART
from argon_client.format.unlocking import MEMORY_KIB, PASSES, SALT_BYTES
from argon_core.fields import Binary, Bytes32, Counter, KeyId, NewId, Schema
from vaults.models.shares import LONGEST_LINK_DAYS
from vaults.schemas import LARGEST_DETAILS, LARGEST_OVERVIEW

Small = Annotated[Binary, Field(min_length=SMALLEST_PART, max_length=2 * LARGEST_OVERVIEW)]
Large = Annotated[Binary, Field(min_length=SMALLEST_PART, max_length=LARGEST_DETAILS + 2 * LARGEST_OVERVIEW)]


class Source(Schema):
    entry: UUID
    secret_version: Annotated[Counter, Field(description="That of the version which the client opened.")]


class NewShare(Schema):
    id: NewId
    source: Annotated[Source | None, Field(description="Absent for a text or a file from no entry.")] = None
    file: Annotated[UUID | None, Field(description="An upload of its own, never an entry's file.")] = None
    memo: Small


class NewCopy(NewShare):
    recipient: UUID
    recipient_key: KeyId
    seal: Annotated[Binary, Field(min_length=SEAL_BYTES, max_length=SEAL_BYTES)]
    overview: Small
    details: Large


class LinkStretching(Schema):
    salt: Annotated[Binary, Field(min_length=SALT_BYTES, max_length=SALT_BYTES)]
    memory_kib: Annotated[int, Field(ge=MEMORY_KIB.start, lt=MEMORY_KIB.stop)]
    passes: Annotated[int, Field(ge=PASSES.start, lt=PASSES.stop)]


class NewLink(NewShare):
    token: Bytes32
    proof: Bytes32
    release: Bytes32
    payload: Large
    stretching: Annotated[LinkStretching | None, Field(description="Given if it has a password.")] = None
    minutes: Annotated[int, Field(ge=1, le=LONGEST_LINK_DAYS * 24 * 60, description="How long it lasts.")]
    most_openings: Annotated[Counter | None, Field(description="No limit unless given.")] = None
