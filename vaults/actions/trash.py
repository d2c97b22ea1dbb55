from collections.abc import Collection, Sequence
from uuid import UUID

from django.db.models.functions import Now

from accounts.keys import staleness
from audit.actor import Actor
from audit.trail import Trail, audited
from vaults import events
from vaults.access import reach_of
from vaults.models import Entry, File, Rights, Version
from vaults.recording import record_entries
from vaults.schemas import BATCH


def trash_entries(*, actor: Actor, entry_ids: Collection[UUID]) -> None:
    with audited(actor) as trail:
        entries = reach_of(actor).these_entries(entry_ids, Rights.WRITE)
        Entry.objects.filter(id__in=entry_ids).update(trashed_at=Now(), trashed_by=actor.id, changed_at=Now())
        record_entries(trail, events.ITEM_TRASHED, entries)


def restore_entries(*, actor: Actor, entry_ids: Collection[UUID]) -> None:
    with audited(actor) as trail:
        entries = reach_of(actor).these_entries(entry_ids, Rights.WRITE, trashed=True)
        Entry.objects.filter(id__in=entry_ids).update(trashed_at=None, trashed_by=None, changed_at=Now())
        record_entries(trail, events.ITEM_RESTORED, entries)


def purge_entries(*, actor: Actor, entry_ids: Collection[UUID]) -> None:
    with audited(actor) as trail:
        purge(trail, reach_of(actor).these_entries(entry_ids, Rights.ADMIN, trashed=True))


def empty_trash(*, actor: Actor, vault_id: UUID) -> None:
    """Deletes a vault's trashed entries in batches, so that the team's other actions can go on in between."""
    while True:
        with audited(actor) as trail:
            vault = reach_of(actor).vault(vault_id, Rights.ADMIN)
            batch = list(vault.entries.filter(trashed_at__isnull=False)[:BATCH])
            purge(trail, batch)
        if len(batch) < BATCH:
            return


def purge(trail: Trail, entries: Sequence[Entry]) -> None:
    record_entries(trail, events.ITEM_DELETED, entries)
    destroy_entries([entry.id for entry in entries])


def destroy_entries(entry_ids: Collection[UUID]) -> None:
    Version.objects.filter(entry__in=entry_ids).delete()
    File.objects.filter(attached_to__in=entry_ids).delete()
    Entry.objects.filter(id__in=entry_ids).only("id").delete()
    staleness.destroy(entry_ids)
