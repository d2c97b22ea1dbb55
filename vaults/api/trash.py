"""The routes that list a trash, and move entries into it and out of it."""

from datetime import datetime
from typing import Annotated
from uuid import UUID

from django.db.models import F
from django.http import HttpRequest, HttpResponse
from ninja import Router, Status
from pydantic import AwareDatetime, Field

from accounts.api.auth import PERSON_OR_SERVICE
from argon_core.answers import verbatim_json
from argon_core.fields import Schema
from audit.actor import actor_of
from audit.trail import audited
from vaults import listing
from vaults.access import Reach, reach_of
from vaults.actions import trash
from vaults.api.entries import Row, Selection
from vaults.models import Folder, Vault
from vaults.schemas import BATCH
from vaults.shown import entries_in

router = Router(tags=["Entries"], auth=PERSON_OR_SERVICE)

ChangedAt = Annotated[datetime, Field(description="To send back in `seen`, with all its digits.")]


class TrashedRow(Row):
    changed_at: ChangedAt
    trashed_at: datetime
    trashed_by: Annotated[str, Field(description="A name.")]
    rights: int


class EntryWhereabouts(Schema):
    id: UUID
    vault: UUID
    folder: UUID | None
    number: int
    tags: list[str]
    trashed: bool
    changed_at: ChangedAt
    rights: int


class SeenSelection(Selection):
    seen: Annotated[
        dict[UUID, AwareDatetime] | None,
        Field(
            max_length=BATCH,
            description="Each entry's `changed_at`. With it, one that has changed since or is gone is left "
            "alone, and the answer is 200 with the others.",
        ),
    ] = None


class Affected(Schema):
    entries: list[UUID]


Outcome = Status[Affected | None]
_OUTCOMES = {204: None, 200: Affected}


@router.get("/vaults/{uuid:vault_id}/trash", response=list[TrashedRow])
def vault_trash(request: HttpRequest, vault_id: UUID) -> HttpResponse:
    """The last to be trashed comes first."""
    reach = reach_of(actor_of(request))
    return _trash_of(reach, reach.vault(vault_id))


@router.get("/folders/{uuid:folder_id}/trash", response=list[TrashedRow])
def folder_trash(request: HttpRequest, folder_id: UUID) -> HttpResponse:
    """What was trashed from this folder and those below it."""
    reach = reach_of(actor_of(request))
    return _trash_of(reach, reach.folder(folder_id))


@router.post("/entries/states", response=list[EntryWhereabouts])
def states(request: HttpRequest, body: Selection) -> HttpResponse:
    """Where those of these entries are that the caller can read. It waits for a change that is under way."""
    actor = actor_of(request)
    with audited(actor):
        reach = reach_of(actor)
        found = reach.entries(trashed=None).filter(id__in=body.entries).select_related("vault", "folder")
        rows = [
            {
                "id": entry.id,
                "vault": entry.vault_id,
                "folder": entry.folder_id,
                "number": entry.number,
                "tags": entry.tags,
                "trashed": entry.trashed_at is not None,
                "changed_at": entry.changed_at,
                "rights": int(reach.rights(entry)),
            }
            for entry in found.annotate(number=F("latest__number"))
        ]
    return verbatim_json(rows)


@router.post("/entries/trash", response=_OUTCOMES, operation_id="vaults_api_writing_trash_entries")
def trash_entries(request: HttpRequest, body: SeenSelection) -> Outcome:
    done = trash.trash_entries(actor=actor_of(request), entry_ids=body.entries, seen=body.seen)
    return _outcome(body, done)


@router.post("/entries/restore", response=_OUTCOMES, operation_id="vaults_api_writing_restore_entries")
def restore_entries(request: HttpRequest, body: SeenSelection) -> Outcome:
    done = trash.restore_entries(actor=actor_of(request), entry_ids=body.entries, seen=body.seen)
    return _outcome(body, done)


@router.post("/entries/purge", response=_OUTCOMES, operation_id="vaults_api_writing_purge_entries")
def purge_entries(request: HttpRequest, body: SeenSelection) -> Outcome:
    """Deletes trashed entries for good, with their versions, keys and files."""
    done = trash.purge_entries(actor=actor_of(request), entry_ids=body.entries, seen=body.seen)
    return _outcome(body, done)


@router.delete(
    "/vaults/{uuid:vault_id}/trash", response={204: None}, operation_id="vaults_api_writing_empty_trash"
)
def empty_trash(request: HttpRequest, vault_id: UUID) -> None:
    """Deletes whatever is there. To delete only what someone was shown, purge that with `seen`."""
    trash.empty_trash(actor=actor_of(request), vault_id=vault_id)


def _outcome(body: SeenSelection, done: list[UUID]) -> Outcome:
    return Status(204, None) if body.seen is None else Status(200, Affected(entries=done))


def _trash_of(reach: Reach, place: Vault | Folder) -> HttpResponse:
    trashed = entries_in(place).exclude(trashed_at=None)
    # The times are read before the rows, so an entry that changes in between counts as changed.
    entries = trashed.select_related("vault", "folder").annotate(by=F("trashed_by__name"))
    facts = {
        str(entry.id): {
            "changed_at": entry.changed_at,
            "trashed_at": entry.trashed_at,
            "trashed_by": entry.by,
            "rights": int(reach.rights(entry)),
        }
        for entry in entries.order_by("-trashed_at", "id")
    }
    rows = {row["id"]: row for row in listing.rows(trashed)}
    return verbatim_json([rows[id] | more for id, more in facts.items() if id in rows])
