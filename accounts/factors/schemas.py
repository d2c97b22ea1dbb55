from typing import Annotated, Literal

from pydantic import Field

from argon_core.fields import Binary, Bytes32, Schema

CredentialId = Annotated[Binary, Field(min_length=1, max_length=1023)]
Signed = Annotated[Binary, Field(max_length=16_384)]
Transport = Annotated[str, Field(pattern=r"^[a-z-]{1,20}$")]


class KnownCredential(Schema):
    id: Binary
    transports: list[str]


class Challenge(Schema):
    challenge: Binary
    credentials: list[KnownCredential]


class Assertion(Schema):
    id: CredentialId
    client_data: Signed
    authenticator_data: Signed
    signature: Signed


class Attestation(Schema):
    id: CredentialId
    client_data: Signed
    attestation: Signed
    transports: Annotated[list[Transport], Field(max_length=10)] = []


class SecondFactor(Schema):
    code: Annotated[
        str | None, Field(max_length=64, description="From an authenticator app, or a backup code.")
    ] = None
    passkey: Assertion | None = None


class OwnProof(Schema):
    """The master password's token, or an answer to `/unlock/passkey/challenge`."""

    token: Bytes32 | None = None
    passkey: Assertion | None = None


FactorKind = Literal["app", "backup_code", "passkey", "password"]
