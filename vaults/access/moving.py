"""A move must not be a way to give oneself rights, which otherwise takes Can manage."""

from collections.abc import Iterable
from uuid import UUID

from vaults.access.reach import Reach
from vaults.access.rules import resolve
from vaults.models import Entry, Folder, Rights, Vault


def refuse_raising_rights(reach: Reach, moved: Folder | Entry, to: Vault | Folder) -> None:
    """Refuses if the mover would have more rights, or have them for longer, on anything that they move."""
    inside = _granted_inside(reach, moved) if isinstance(moved, Folder) else []
    for item in (moved, *inside):
        if Rights.ADMIN in reach.rights(item):
            continue
        carried = item.lineage[len(moved.lineage) - 1 :]
        if _rights_rise(reach, item, to.vault, [*to.lineage, *carried]):
            what = "this entry" if isinstance(moved, Entry) else "this folder or something in it"
            raise reach.forbid(
                f"Moving it there would give you more access to {what}, or access for longer. "
                "That needs Can manage where it is now.",
                moved,
            )


def _granted_inside(reach: Reach, folder: Folder) -> list[Folder | Entry]:
    """What has a grant of its own can fare otherwise than the folder: a grant limits an Admin."""
    ids = list(reach.granted)
    folders = Folder.objects.filter(id__in=ids, path__contains=[folder.id]).select_related("vault")
    entries = Entry.objects.filter(id__in=ids, folder__path__contains=[folder.id])
    return [*folders, *entries.select_related("vault", "folder")]


def _rights_rise(reach: Reach, item: Folder | Entry, vault: Vault, lineage: Iterable[UUID]) -> bool:
    """Compares now, and again after each expiry, since rights change only then."""
    before, after = reach.terms_on(item.lineage), reach.terms_on(lineage)
    for moment in {None, *(expires_at for _, expires_at in (*before, *after))}:
        here, there = (
            [rights for rights, until in terms if not (moment and until and until <= moment)]
            for terms in (before, after)
        )
        if resolve(reach.person, vault, there) not in resolve(reach.person, item.vault, here):
            return True
    return False
