"""Tells people that access of their own has expired: one mail each, naming only what they were given."""

from collections import defaultdict
from collections.abc import Sequence
from uuid import UUID

from django.db.models import QuerySet
from django.utils.text import get_text_list

from teams.access import person_with
from vaults.access import Reach
from vaults.access.audience import with_names
from vaults.actions.notices import notify
from vaults.models import Grant, Rights

MOST_NAMED = 3


def notify_holders(expired: QuerySet[Grant]) -> None:
    by_holder: dict[UUID, list[Grant]] = defaultdict(list)
    for grant in with_names(expired.filter(user__is_service=False)):
        by_holder[grant.target_id].append(grant)
    for user_id, grants in by_holder.items():
        reach = Reach(person_with(user_id))
        lost = [grant for grant in grants if Rights(grant.rights) not in reach.rights(grant.resource)]
        # Someone unconfirmed never had the access, and has not been told the names.
        if lost and reach.person.confirmed:
            _tell(lost)


def _tell(lost: Sequence[Grant]) -> None:
    last, what = lost[-1], _named(lost)
    giver = last.granted_by
    helper = "whoever manages it" if giver.removed_at or giver.id == last.target_id else giver.name
    rights = f"“{last.label}” on" if len({grant.rights for grant in lost}) == 1 else "access to"
    text = (
        f"You had {rights} {what} until {last.expires_at:%d %B %Y, %H:%M} UTC. "
        f"If you still need it, ask {helper}."
    )
    notify(last.team_id, [last.target_id], f"Your temporary access to {what} has ended", text, page="/")


def _named(lost: Sequence[Grant]) -> str:
    """Lists the vaults and folders by name, and counts the entries.

    The vault around a folder or an entry is left out, since the holder may not know it.
    """
    places = [place.name for grant in lost if (place := grant.vault or grant.folder)]
    names = places[:MOST_NAMED]
    if more := len(places) - len(names):
        names.append(f"{more} more")
    if entries := len(lost) - len(places):
        names.append("an entry" if entries == 1 else f"{entries} entries")
    return get_text_list(names, "and")
