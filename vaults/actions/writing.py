"""Creating entries and saving new versions."""

from collections.abc import Sequence
from uuid import UUID

from django.db.models import QuerySet

from accounts.keys import bundles
from accounts.keys.bundles import Edge, NewKey
from accounts.keys.certificates import refusing_bad_format
from accounts.models import Key
from accounts.schemas import Bundle
from argon_client.format.keys import Kind
from argon_client.format.versions import VersionHeader, verify_version
from argon_core.database.copying import copy_rows
from argon_core.database.prepared import Parameter, Prepared
from argon_core.database.statements import Query
from argon_core.errors import Conflict, Invalid
from audit.actor import Actor
from audit.trail import audited
from vaults import events
from vaults.access import entry_queries, reach_of
from vaults.actions import files, rekeying
from vaults.actions.expiry import sweep, sweep_query
from vaults.models import Entry, Favorite, Rights, Version
from vaults.recording import record, record_entries
from vaults.schemas import NewEntry, VersionIn

_VERSION_COLUMNS = (
    *("id", "entry_id", "number", "secret_version", "key_id", "author_id", "author_key_id"),
    *("overview", "details", "signature", "file_id"),
)
_ADD_VERSION = f"""
    WITH added AS (
        INSERT INTO vaults_version ({", ".join(_VERSION_COLUMNS)})
        VALUES ({", ".join("%s" for _ in _VERSION_COLUMNS)}) RETURNING id, entry_id, created_at
    )
    UPDATE vaults_entry SET latest_id = added.id, changed_at = added.created_at,
        secret_changed_at = CASE WHEN %s THEN added.created_at ELSE secret_changed_at END,
        change_due_at = CASE WHEN %s THEN NULL ELSE change_due_at END,
        tags = coalesce(%s, tags)
    FROM added WHERE vaults_entry.id = added.entry_id
"""  # noqa: S608


def create_entries(
    *,
    actor: Actor,
    vault_id: UUID,
    entries: Sequence[NewEntry],
    bundle: Bundle,
    imported: bool = False,
    allow_stale: bool = False,
) -> None:
    with audited(actor) as trail:
        sweep(actor.team_id)
        reach = reach_of(actor)
        places = reach.containers(vault_id, [new.folder for new in entries], Rights.WRITE)
        if _already_stored(actor, entries):
            return
        keys = bundles.current_keys(actor.team_id, [actor.id, *(place.id for place in places.values())])
        if not allow_stale:
            rekeying.require_fresh(reach, keys.values())
        bundles.store(
            actor,
            bundle,
            new=[NewKey(Kind.ENTRY, new.id) for new in entries],
            edges=[Edge(new.id, new.folder or vault_id) for new in entries],
        )
        key_ids = {key.subject: key.id for key in bundle.keys}
        rows, versions = [], []
        for new in entries:
            vault = places[new.folder].vault
            row = Entry(
                id=new.id, vault=vault, folder_id=new.folder, type=new.type, tags=sorted(set(new.tags))
            )
            row.secret_changed_at = new.secret_changed_at or row.secret_changed_at
            previous = None
            for version in new.versions:
                previous = _checked(row, version, previous, key_ids[new.id], keys[reach.person.id])
                versions.append(previous)
            row.latest = versions[-1]
            rows.append(row)
        files.attach(reach.person.id, {v.file_id: v.entry_id for v in versions if v.file_id})
        # Their foreign keys to each other are checked at the commit.
        copy_rows([*versions, *rows])
        Favorite.objects.bulk_create(
            Favorite(user_id=actor.id, entry_id=new.id) for new in entries if new.favorite
        )
        written = b"".join(version.overview + version.details for new in entries for version in new.versions)
        action = events.ITEMS_IMPORTED if imported else events.ITEM_CREATED
        record_entries(
            trail, action, rows, {"stale_key": any(key.stale for key in keys.values())}, inputs=written
        )


def save_entry(
    *,
    actor: Actor,
    entry_id: UUID,
    version: VersionIn,
    tags: Sequence[str] | None = None,
    restored_from: int | None = None,
    allow_stale: bool = False,
) -> None:
    ahead = [
        sweep_query(actor.team_id),
        *entry_queries(actor, entry_id),
        _latest_header_of.query(entry_id),
        bundles.current_keys_query(actor.team_id, [actor.id, entry_id]),
    ]
    with audited(actor, ahead=ahead) as trail:
        sweep(actor.team_id)
        reach = reach_of(actor)
        entry = reach.entry(entry_id, Rights.WRITE)
        latest = _latest_header_of(entry.id)[0]
        if bytes(latest.signature) == version.signature:
            return
        if version.number <= latest.number:
            raise Conflict(f"{latest.author.name} has saved a newer version meanwhile.", code="newer_version")
        keys = bundles.current_keys(actor.team_id, [actor.id, entry.id])
        key = keys[entry.id]
        if not allow_stale:
            rekeying.require_fresh(reach, [key])
        row = _checked(entry, version, latest, key.id, keys[reach.person.id])
        files.attach(reach.person.id, {version.file: entry.id} if version.file else {})
        secret_changed = row.secret_version > latest.secret_version
        stored = [getattr(row, column) for column in _VERSION_COLUMNS]
        # A restored secret is no new one, so it leaves "change due" in place.
        is_new_secret = secret_changed and not restored_from
        new_tags = None if tags is None else sorted(set(tags))
        adding = Query(_ADD_VERSION, [*stored, secret_changed, is_new_secret, new_tags])
        metadata = {
            "number": row.number,
            "secret_version": row.secret_version,
            "secret_changed": secret_changed,
            "restored_from": restored_from,
            "stale_key": key.stale,
        }
        action = events.VERSION_RESTORED if restored_from else events.ITEM_UPDATED
        record(trail, action, entry, metadata, inputs=version.overview + version.details, writes=[adding])


@Prepared
def _latest_header_of(entry_id: Parameter) -> QuerySet[Version]:
    return Version.latest_of(entry_id).defer("overview", "details")


def _already_stored(actor: Actor, entries: Sequence[NewEntry]) -> bool:
    """A request that is sent twice, because its answer was lost, succeeds twice and counts once."""
    first = Version.objects.filter(entry__in=[new.id for new in entries], number=1, author=actor.id)
    stored = {(id, bytes(signature)) for id, signature in first.values_list("entry_id", "signature")}
    return stored == {(new.id, new.versions[0].signature) for new in entries}


def _checked(entry: Entry, new: VersionIn, previous: Version | None, key_id: UUID, author: Key) -> Version:
    number, secret_version = (previous.number, previous.secret_version) if previous else (0, 0)
    if new.number != number + 1 or new.secret_version - secret_version not in (0, 1):
        raise Invalid("A version does not follow the one before it.")
    if new.key != key_id:
        raise bundles.keys_changed("The entry has a newer key.")
    header = VersionHeader(entry.id, entry.type, new.number, new.secret_version, key_id.hex, author.id.hex)
    with refusing_bad_format():
        verify_version(header, new.overview, new.details, new.signature, bytes(author.signing_public or b""))
    return Version(
        entry_id=entry.id,
        number=new.number,
        secret_version=new.secret_version,
        key_id=key_id,
        author_id=author.subject_id,
        author_key_id=author.id,
        overview=new.overview,
        details=new.details,
        signature=new.signature,
        file_id=new.file,
    )
