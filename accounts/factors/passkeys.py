"""WebAuthn ceremonies. User verification is always required."""

from collections.abc import Iterable
from urllib.parse import urlsplit

import webauthn
from cbor2 import CBORError
from django.conf import settings
from django.utils import timezone
from webauthn.helpers import bytes_to_base64url, parse_client_data_json, structs
from webauthn.helpers.exceptions import WebAuthnException

from accounts.factors import challenges
from accounts.factors.schemas import Assertion, Attestation, Challenge, KnownCredential
from accounts.models import Passkey, User
from argon_core.errors import Invalid

SIGN_IN = "sign-in"
# The library lets the errors of its parsers through.
_BAD_ANSWER = (
    WebAuthnException,
    CBORError,
    ValueError,
    LookupError,
    TypeError,
    AttributeError,
    RecursionError,
)


def not_accepted() -> Invalid:
    return Invalid("That passkey was not accepted. Try again, or use another way.", code="wrong_passkey")


def challenge_for(purpose: str, passkeys: Iterable[Passkey] = ()) -> Challenge:
    known = [KnownCredential(id=bytes(key.credential_id), transports=key.transports) for key in passkeys]
    return Challenge(challenge=challenges.issue(purpose), credentials=known)


def from_attestation(user: User, answer: Attestation, purpose: str) -> Passkey:
    """The caller names and saves it."""
    response = structs.AuthenticatorAttestationResponse(answer.client_data, answer.attestation)
    try:
        challenge = parse_client_data_json(answer.client_data).challenge
        verified = webauthn.verify_registration_response(
            credential=structs.RegistrationCredential(bytes_to_base64url(answer.id), answer.id, response),
            expected_challenge=challenge,
            expected_rp_id=_relying_party(),
            expected_origin=settings.ARGON_PUBLIC_URL,
            require_user_verification=True,
        )
    except _BAD_ANSWER:
        raise not_accepted() from None
    if verified.credential_id != answer.id or not challenges.spend(challenge, purpose):
        raise not_accepted()
    passkey = Passkey(
        user=user, credential_id=answer.id, transports=answer.transports, sign_count=verified.sign_count
    )
    passkey.write_secret(verified.credential_public_key)
    return passkey


def spend(user: User, answer: Assertion, purpose: str) -> Passkey | None:
    """The user's passkey that gave this answer, if it is right. It will not be right again."""
    passkey = user.passkeys.filter(credential_id=answer.id).first()
    public_key = passkey.read_secret() if passkey else None
    if not passkey or not public_key:
        return None
    response = structs.AuthenticatorAssertionResponse(
        answer.client_data, answer.authenticator_data, answer.signature
    )
    try:
        challenge = parse_client_data_json(answer.client_data).challenge
        verified = webauthn.verify_authentication_response(
            credential=structs.AuthenticationCredential(bytes_to_base64url(answer.id), answer.id, response),
            expected_challenge=challenge,
            expected_rp_id=_relying_party(),
            expected_origin=settings.ARGON_PUBLIC_URL,
            credential_public_key=public_key,
            credential_current_sign_count=passkey.sign_count,
            require_user_verification=True,
        )
    except _BAD_ANSWER:
        return None
    if not challenges.spend(challenge, purpose):
        return None
    passkey.sign_count, passkey.last_used_at = verified.new_sign_count, timezone.now()
    passkey.save(update_fields=["sign_count", "last_used_at"])
    return passkey


def _relying_party() -> str:
    return str(urlsplit(settings.ARGON_PUBLIC_URL).hostname)
