"""Refuses moves that would raise the mover's own rights, which otherwise takes Can manage."""

from collections.abc import Iterable
from datetime import UTC, datetime
from uuid import UUID

from vaults.access.reach import Reach
from vaults.access.rules import resolve
from vaults.models import Entry, Folder, Rights, Vault

_NEVER, _FOR_GOOD = datetime.min.replace(tzinfo=UTC), datetime.max.replace(tzinfo=UTC)


def refuse_raising_rights(reach: Reach, moved: Folder | Entry, to: Vault | Folder) -> None:
    if gain := _gain(reach, moved, to):
        what = "this entry" if isinstance(moved, Entry) else "this folder or something in it"
        raise reach.forbid(
            f"Moving it there would {gain.format(what)}. That needs Can manage where it is now.", moved
        )


def refuse_raising_rights_by_deleting(reach: Reach, folder: Folder) -> None:
    """Refuses to delete a folder if its entries' move to the top of the vault would raise their rights."""
    for entry in Entry.objects.filter(folder__path__contains=[folder.id]).select_related("vault", "folder"):
        if gain := _gain(reach, entry, folder.vault):
            raise reach.forbid(
                f"Its entries would move to the top of the vault, which would {gain.format('them')}. "
                "That needs Can manage where they are now.",
                folder,
            )


def _gain(reach: Reach, moved: Folder | Entry, to: Vault | Folder) -> str | None:
    """Describes what the mover would gain on anything moved that they do not manage, or returns None.

    The text has {} in place of that thing's name.
    """
    inside = _granted_inside(reach, moved) if isinstance(moved, Folder) else []
    for item in (moved, *inside):
        if Rights.ADMIN in reach.rights(item):
            continue
        lineage = [*to.lineage, *item.lineage[len(moved.lineage) - 1 :]]
        if _rights_rise(reach, item, to.vault, lineage):
            return "give you more access to {}, or access for longer"
        if _joinable_until(reach, lineage) > _joinable_until(reach, item.lineage):
            return "let a group that you can join manage {}"
    return None


def _joinable_until(reach: Reach, lineage: Iterable[UUID]) -> datetime:
    """Until when they could get Can manage there by joining a group."""
    ends = (until or _FOR_GOOD for id in lineage for until in reach.managed_by_joining.get(id, ()))
    return max(ends, default=_NEVER)


def _granted_inside(reach: Reach, folder: Folder) -> list[Folder | Entry]:
    """Returns the folders and entries within `folder` on which they have a grant.

    A move can change their rights on these differently from those on the folder, since a grant limits an
    Admin.
    """
    ids = list(reach.granted)
    folders = Folder.objects.filter(id__in=ids, path__contains=[folder.id]).select_related("vault")
    entries = Entry.objects.filter(id__in=ids, folder__path__contains=[folder.id])
    return [*folders, *entries.select_related("vault", "folder")]


def _rights_rise(reach: Reach, item: Folder | Entry, vault: Vault, lineage: Iterable[UUID]) -> bool:
    """Whether they would have any right at the new place that they lack at the old one.

    It compares now, and again after each grant's expiry, since rights change only then.
    """
    before, after = reach.terms_on(item.lineage), reach.terms_on(lineage)
    for moment in {None, *(expires_at for _, expires_at in (*before, *after))}:
        here, there = (
            [rights for rights, until in terms if not (moment and until and until <= moment)]
            for terms in (before, after)
        )
        if resolve(reach.person, vault, there) not in resolve(reach.person, item.vault, here):
            return True
    return False
