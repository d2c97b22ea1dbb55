"""The list of entries, in full or as changes. Plain dicts, since there may be tens of thousands of rows."""

import hashlib
from collections import defaultdict
from datetime import UTC, datetime
from typing import Any
from uuid import UUID

from django.db.models import Func, Max, Q, QuerySet, TextField
from django.db.models.functions import Length

from accounts.models import Envelope
from argon_client.format.envelopes import WRAPPED_BYTES
from argon_core.database.prepared import SHORT_LIST, Among, Parameter, Prepared
from argon_core.database.statements import Query
from vaults.access import Reach
from vaults.models import Entry, Favorite

Row = dict[str, Any]

_NEVER = datetime(2000, 1, 1, tzinfo=UTC)


def changes(reach: Reach, cursor: str | None, after: UUID | None, limit: int | None) -> Row:
    everything = reach.entries(trashed=None)
    fingerprint = _fingerprint(reach)
    since = _time_in(cursor, fingerprint)
    next_cursor = _cursor(everything, fingerprint)
    changed = everything.filter(changed_at__gt=since) if since else everything
    live = reach.entries()
    wanted = changed.filter(Q(id__gt=after) if after else Q(), trashed_at=None)
    # Finding the page's end first spares PostgreSQL from sorting whole rows.
    last = wanted.order_by("id").values_list("id", flat=True)[limit - 1 : limit].first() if limit else None
    return {
        "cursor": next_cursor,
        "complete": since is None,
        "entries": rows(wanted.filter(id__lte=last) if last else wanted),
        "next": last,
        "removed": list(changed.exclude(trashed_at=None).values_list("id", flat=True)) if since else [],
        "count": live.count(),
        "favorites": list(
            Favorite.objects.filter(user=reach.person.id, entry__in=live).values_list("entry", flat=True)
        ),
    }


def within(reach: Reach, places: list[UUID] | None, cursor: str | None, including: list[UUID]) -> Row:
    found = reach.entries()
    if places is not None:
        unplaced = Q(folder=None) | ~Q(vault__in=reach.vault_ids) & ~Q(folder__in=reach.shared_folder_ids)
        found = found.filter(Q(folder__in=places) | Q(unplaced, vault__in=places))
    fingerprint = _fingerprint(reach)
    next_cursor = _cursor(found, fingerprint)
    if since := _time_in(cursor, fingerprint):
        found = found.filter(Q(changed_at__gt=since) | Q(id__in=including))
    return {"cursor": next_cursor, "entries": rows(found)}


def _cursor(entries: QuerySet[Entry], fingerprint: str) -> str:
    """Read before the rows: a change that commits meanwhile is then sent twice, and never missed."""
    newest = entries.aggregate(newest=Max("changed_at"))["newest"] or _NEVER
    return f"{fingerprint}_{newest:%Y%m%d%H%M%S%f}"


def rows(entries: QuerySet[Entry]) -> list[Row]:
    found = list(
        entries.values_list(
            _text("id"),
            _text("vault"),
            _text("folder"),
            "type",
            "tags",
            "latest__number",
            _hex("latest__key_id"),
            _iso_seconds("latest__created_at"),
            _base64("latest__overview"),
            "change_due_at",
        )
    )
    envelopes = _envelopes_by_text([row[0] for row in found])
    return [
        {
            "id": id,
            "vault": vault,
            "folder": folder,
            "type": type,
            "tags": tags,
            "number": number,
            "key": key,
            "updated_at": updated_at,
            "overview": overview,
            "envelopes": envelopes[id],
            "change_due": change_due_at is not None,
        }
        for id, vault, folder, type, tags, number, key, updated_at, overview, change_due_at in found
    ]


def envelopes_of(entry_ids: list[UUID]) -> dict[UUID, list[Row]]:
    """Each entry's keys under its parent and under their successors. Sealed ones come with the keyring."""
    envelopes = _envelopes_by_text([str(id) for id in entry_ids])
    return {id: envelopes[str(id)] for id in entry_ids}


def envelopes_query(entry_id: UUID) -> Query:
    return _wrapped_keys_of.query([str(entry_id)])


def _envelopes_by_text(entry_ids: list[str]) -> dict[str, list[Row]]:
    envelopes = defaultdict(list)
    # psycopg is slow to write out a long list.
    ids = entry_ids if len(entry_ids) <= SHORT_LIST else "{" + ",".join(entry_ids) + "}"
    for id, key, generation, holder, blob in _wrapped_keys_of(ids):
        envelopes[id].append({"key": key, "generation": generation, "holder": holder, "blob": blob})
    return envelopes


@Prepared
def _wrapped_keys_of(entry_ids: Parameter) -> QuerySet[Envelope, Any]:
    wrapped = Envelope.objects.alias(size=Length("blob")).filter(
        Among("key__subject_id", entry_ids), size=WRAPPED_BYTES
    )
    return wrapped.values_list(
        _text("key__subject_id"), _hex("key_id"), "key__generation", _hex("holder_id"), _base64("blob")
    )


def _text(field: str, template: str = "%(expressions)s::text") -> Func:
    """PostgreSQL writes values as JSON needs them. Making Python objects of them is far slower."""
    return Func(field, template=template, output_field=TextField())


def _hex(field: str) -> Func:
    return _text(field, "encode(uuid_send(%(expressions)s), 'hex')")


def _base64(field: str) -> Func:
    return _text(field, "replace(encode(%(expressions)s, 'base64'), chr(10), '')")


def _iso_seconds(field: str) -> Func:
    return _text(field, """to_char(%(expressions)s AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"')""")


def _fingerprint(reach: Reach) -> str:
    """Changes whenever the person's access does, as then unchanged entries appear or vanish."""
    ids = sorted({*reach.vault_ids, *reach.shared_folder_ids, *reach.granted})
    return hashlib.sha256(b"".join(id.bytes for id in ids)).hexdigest()[:16]


def _time_in(cursor: str | None, fingerprint: str) -> datetime | None:
    try:
        return datetime.strptime(cursor or "", f"{fingerprint}_%Y%m%d%H%M%S%f").replace(tzinfo=UTC)
    except ValueError:
        return None
