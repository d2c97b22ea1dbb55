"""These join the router of `reading`, since one path cannot be split between two routers."""

from typing import Annotated
from uuid import UUID

from django.http import HttpRequest
from pydantic import Field

from accounts.api.auth import PERSON
from accounts.schemas import Bundle
from argon_core.fields import Counter, Schema
from audit.actor import actor_of
from vaults.access import reach_of
from vaults.actions import organising, trash, writing
from vaults.api.containers import MoveEffect
from vaults.api.reading import Selection, router
from vaults.schemas import BATCH, NewEntry, Tags, VersionIn


class Write(Schema):
    allow_stale: Annotated[
        bool, Field(description="For a client that was told `rekey_needed`, tried, and could not.")
    ] = False


class Creation(Write):
    vault: UUID
    entries: Annotated[list[NewEntry], Field(min_length=1, max_length=BATCH)]
    bundle: Bundle
    imported: bool = False


class Saving(Write):
    version: VersionIn
    tags: Annotated[Tags | None, Field(description="Unchanged unless given.")] = None
    restored_from: Counter | None = None


class Destination(Selection):
    vault: UUID
    folder: UUID | None = None


class Move(Destination):
    bundle: Bundle


class Tagging(Selection):
    add: Tags = []
    remove: Tags = []


class Favoring(Schema):
    favorite: bool


@router.post("/entries", response={204: None})
def create_entries(request: HttpRequest, body: Creation) -> None:
    """Keys: each entry's. Envelopes: each under its folder or vault. Safe to send twice."""
    writing.create_entries(
        actor=actor_of(request),
        vault_id=body.vault,
        entries=body.entries,
        bundle=body.bundle,
        imported=body.imported,
        allow_stale=body.allow_stale,
    )


@router.put("/entries/{uuid:entry_id}", response={204: None})
def save_entry(request: HttpRequest, entry_id: UUID, body: Saving) -> None:
    """Adds the next version, under the entry's newest key. If it is taken, the answer is `newer_version`."""
    writing.save_entry(
        actor=actor_of(request),
        entry_id=entry_id,
        version=body.version,
        tags=body.tags,
        restored_from=body.restored_from,
        allow_stale=body.allow_stale,
    )


@router.post("/entries/move/preview", auth=PERSON, response=MoveEffect)
def preview_move(request: HttpRequest, body: Destination) -> MoveEffect:
    reach = reach_of(actor_of(request))
    return MoveEffect.of(reach, *organising.movable_entries(reach, body.entries, body.vault, body.folder))


@router.post("/entries/move", response={204: None})
def move_entries(request: HttpRequest, body: Move) -> None:
    """Envelopes: each entry that is not there yet, under its new place. Re-key afterwards."""
    organising.move_entries(
        actor=actor_of(request),
        entry_ids=body.entries,
        vault_id=body.vault,
        folder_id=body.folder,
        bundle=body.bundle,
    )


@router.post("/entries/tags", response={204: None})
def tag_entries(request: HttpRequest, body: Tagging) -> None:
    organising.tag_entries(actor=actor_of(request), entry_ids=body.entries, add=body.add, remove=body.remove)


@router.put("/entries/{uuid:entry_id}/favorite", auth=PERSON, response={204: None})
def set_favorite(request: HttpRequest, entry_id: UUID, body: Favoring) -> None:
    organising.set_favorite(actor=actor_of(request), entry_id=entry_id, favorite=body.favorite)


@router.post("/entries/trash", response={204: None})
def trash_entries(request: HttpRequest, body: Selection) -> None:
    trash.trash_entries(actor=actor_of(request), entry_ids=body.entries)


@router.post("/entries/restore", response={204: None})
def restore_entries(request: HttpRequest, body: Selection) -> None:
    trash.restore_entries(actor=actor_of(request), entry_ids=body.entries)


@router.post("/entries/purge", response={204: None})
def purge_entries(request: HttpRequest, body: Selection) -> None:
    """Deletes trashed entries for good, with their versions, keys and files."""
    trash.purge_entries(actor=actor_of(request), entry_ids=body.entries)


@router.delete("/vaults/{uuid:vault_id}/trash", response={204: None})
def empty_trash(request: HttpRequest, vault_id: UUID) -> None:
    trash.empty_trash(actor=actor_of(request), vault_id=vault_id)
