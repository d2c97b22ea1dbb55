from collections.abc import Iterable
from functools import reduce
from operator import or_

from django.db.models import Q, QuerySet
from django.utils import timezone

from teams.access import NO_ROLE, Person
from teams.models import Role
from vaults.models import Grant, Rights, Vault


def live_grants() -> QuerySet[Grant]:
    """Expiry counts at the instant of the request, whether or not the job has tidied up."""
    return Grant.objects.filter(Q(expires_at=None) | Q(expires_at__gt=timezone.now()))


def is_steward(person: Person, vault: Vault) -> bool:
    """Those who can always change the grants in a team vault, so that nothing is ever locked away."""
    if vault.personal or vault.team_id != person.team_id or not person.confirmed:
        return False
    return vault.owner_id == person.id or person.role >= Role.ADMIN


def resolve(person: Person, vault: Vault, granted: Iterable[int]) -> Rights:
    """`granted` holds the rights of the person's live grants on a resource and on all above it."""
    if vault.personal:
        if vault.owner_id != person.id or vault.set_aside:
            return Rights.NONE
        return Rights.READ if person.role == NO_ROLE else Rights.ALL
    if vault.team_id != person.team_id or not person.confirmed:
        return Rights.NONE
    return Rights(reduce(or_, granted, 0)) or (Rights.ALL if is_steward(person, vault) else Rights.NONE)
