"""The names and addresses that are signed: by an issuer in a certificate, or by a member in their profile."""

from collections.abc import Collection
from contextlib import suppress
from uuid import UUID

from accounts.models import Key
from argon_client.format.certificates import Profile
from argon_client.format.documents import read_text
from argon_client.format.errors import FormatError
from argon_client.format.keys import Kind
from argon_client.format.statements import unverified_members


def signed_profile(key: Key) -> Profile:
    stated = unverified_members(key.vouched_profile or bytes(key.certificate or b""))
    return Profile(read_text(stated, "name"), read_text(stated, "address"))


def signed_profiles(team_id: UUID) -> dict[UUID, Profile]:
    """Returns the signed profile of each present and former member, taken from their newest key."""
    keys = Key.objects.filter(team_id=team_id, kind=Kind.USER, certificate__isnull=False)
    found = {}
    for key in keys.order_by("generation"):
        with suppress(FormatError):
            found[key.subject_id] = signed_profile(key)
    return found


def namesakes(team_id: UUID, keys: Collection[UUID], subjects: Collection[UUID]) -> set[UUID]:
    """The members who share a name or an address with someone among these who has signed a profile."""
    changed = Key.objects.filter(team_id=team_id, profile__isnull=False)
    asked = changed.filter(id__in=keys) | changed.filter(subject_id__in=subjects)
    claimed = {part for key in asked if key.vouched_profile for part in signed_profile(key)}
    if not claimed:
        return set()
    return {member for member, profile in signed_profiles(team_id).items() if claimed.intersection(profile)}
