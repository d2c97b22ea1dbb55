"""Packs envelopes and certificates for a client. Callers decide which it may have."""

from collections.abc import Iterable
from uuid import UUID

from django.db.models import Q, QuerySet

from accounts.models import Envelope, Key
from accounts.schemas import Certificates, EnvelopeOut, KeyMaterial
from argon_client.format.envelopes import SEALED_BYTES, sender_of
from argon_client.format.keys import PRINCIPALS

_COLUMNS = {
    "key": "key_id",
    "holder": "holder_id",
    "blob": "blob",
    "kind": "key__kind",
    "subject": "key__subject_id",
    "generation": "key__generation",
}

_CHAINS = """
    WITH RECURSIVE chain AS (
        SELECT id, issuer_id, certificate, profile, profile_tag FROM accounts_key
        WHERE team_id = %s AND certificate IS NOT NULL AND (id = ANY(%s) OR subject_id = ANY(%s))
        UNION
        SELECT key.id, key.issuer_id, key.certificate, key.profile, key.profile_tag
        FROM chain JOIN accounts_key key ON key.id = chain.issuer_id
    )
    SELECT id, certificate, profile, profile_tag FROM chain
"""


def envelopes_out(envelopes: QuerySet[Envelope]) -> list[EnvelopeOut]:
    rows = envelopes.values_list(*_COLUMNS.values())
    return [EnvelopeOut.model_validate(dict(zip(_COLUMNS, row, strict=True))) for row in rows]


def among(subject_ids: Iterable[UUID]) -> QuerySet[Envelope]:
    """The envelopes that lead from one of these subjects to another."""
    subjects = list(subject_ids)
    return Envelope.objects.filter(Q(key__subject_id__in=subjects), Q(holder__subject_id__in=subjects))


def certificates(team_id: UUID, *, keys: Iterable[UUID] = (), subjects: Iterable[UUID] = ()) -> Certificates:
    rows = list(Key.objects.raw(_CHAINS, [team_id, list(keys), list(subjects)]))
    return Certificates(
        certificates=[bytes(row.certificate) for row in rows if row.certificate],
        profiles=[profile for row in rows if (profile := row.vouched_profile)],
    )


def material(team_id: UUID, envelopes: list[EnvelopeOut], *, subjects: Iterable[UUID] = ()) -> KeyMaterial:
    """The envelopes, with the certificates of their senders, of the principals in them, and of `subjects`."""
    keys = {envelope.key for envelope in envelopes if envelope.kind in PRINCIPALS}
    for envelope in envelopes:
        if len(envelope.blob) == SEALED_BYTES:
            keys |= {envelope.holder, UUID(sender_of(envelope.blob))}
    found = certificates(team_id, keys=keys, subjects=subjects)
    return KeyMaterial(envelopes=envelopes, certificates=found.certificates, profiles=found.profiles)
