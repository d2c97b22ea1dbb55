"""Who is in the team and what they can reach, as of now."""

from collections import defaultdict
from typing import NamedTuple
from uuid import UUID

from accounts.models import AuthenticatorApp, Passkey, User
from teams.access import roster
from teams.models import Group, Role
from vaults.access.audience import Access, Audience, with_names
from vaults.access.rules import live_grants
from vaults.models import Grant, Vault
from vaults.recording import name_of


class Member(NamedTuple):
    name: str
    email: str
    role: str
    second_factor: str
    groups: str
    confirmed: str
    joined: str
    last_sign_in: str
    id: UUID


class Right(NamedTuple):
    resource: str
    person: str
    rights: str
    through: str
    resource_id: UUID
    person_id: UUID


def members(team_id: UUID) -> list[Member]:
    users = User.objects.filter(team_id=team_id).in_bulk()
    groups = Group.objects.filter(team=team_id).in_bulk()
    factors = _second_factors(team_id)
    found = []
    for person in roster(team_id):
        user = users[person.id]
        found.append(
            Member(
                name=person.name,
                email=user.email or "",
                role="Service account" if person.is_service else Role(person.assigned_role).label,
                second_factor="" if person.is_service else ", ".join(factors[person.id]) or "none",
                groups=", ".join(sorted(groups[id].name for id in person.group_ids if id in groups)),
                confirmed="yes" if person.confirmed else "no",
                joined=f"{user.created_at:%Y-%m-%d}",
                last_sign_in=f"{user.last_login:%Y-%m-%d}" if user.last_login else "",
                id=person.id,
            )
        )
    return found


def _second_factors(team_id: UUID) -> dict[UUID, list[str]]:
    kinds = defaultdict(list)
    for label, model in (("authenticator app", AuthenticatorApp), ("passkey", Passkey)):
        for user_id in {f.user_id for f in model.objects.filter(user__team_id=team_id) if not f.is_void}:
            kinds[user_id].append(label)
    return kinds


def rights(team_id: UUID) -> list[Right]:
    """Lists who has access to what.

    A team vault lists everyone with access. A folder or an entry lists only those with a grant on that very
    thing.
    """
    grants = live_grants().filter(team=team_id)
    audience = Audience(roster(team_id), grants)
    vaults = Vault.objects.filter(team=team_id, personal=False).order_by("name")
    inside = dict.fromkeys(grant.resource for grant in with_names(grants.filter(vault=None)))
    found = [access for vault in vaults for access in audience.of(vault)]
    found += [
        access
        for resource in inside
        for access in audience.of(resource)
        if any(grant.resource_id == resource.id for grant in access.grants)
    ]
    return [
        Right(name_of(a.resource), a.person.name, a.rights.label, _through(a), a.resource.id, a.person.id)
        for a in found
    ]


def _through(access: Access) -> str:
    if access.grants:
        return ", ".join(map(_source, access.grants))
    return "owning the vault" if access.resource.vault.owner_id == access.person.id else "their role"


def _source(grant: Grant) -> str:
    holder = f"the group {grant.target_name}" if grant.group_id else "their own grant"
    if grant.hours:
        return f"{holder} {grant.waiting_term}"
    return f"{holder} until {grant.expires_at:%Y-%m-%d %H:%M} UTC" if grant.expires_at else holder
