"""The Access tab of a vault, a folder or an entry."""

from dataclasses import dataclass
from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.safestring import SafeString
from django.views.decorators.http import require_safe

from teams import choices
from teams.access import newcomers
from teams.models import Role
from vaults.access import Reach
from vaults.access.audience import Audience
from vaults.access.rules import is_steward
from vaults.models import Grant, Resource, Vault
from vaults.views.frames import frame, reach_for
from vaults.views.wording import Wording


@dataclass(frozen=True)
class GrantRow:
    grant: Grant
    # The vault or folder that the grant is on, if it is inherited.
    source: SafeString | None
    # Whether the viewer's own access rests on it.
    is_own: bool


@require_safe
def vault_access(request: HttpRequest, vault_id: UUID) -> HttpResponse:
    return _tab(request, reach_for(request).vault(vault_id))


@require_safe
def folder_access(request: HttpRequest, folder_id: UUID) -> HttpResponse:
    return _tab(request, reach_for(request).folder(folder_id))


@require_safe
def entry_access(request: HttpRequest, entry_id: UUID) -> HttpResponse:
    return _tab(request, reach_for(request).entry(entry_id))


def _tab(request: HttpRequest, resource: Resource) -> HttpResponse:
    reach = reach_for(request)
    context = frame(request, resource, "access")
    if resource.vault.personal:
        return render(request, "vaults/access_tab/tab.html", context)
    audience = Audience.around(reach.person.team_id, [resource])
    wording = Wording(reach, [resource])
    may_manage = reach.may_manage(resource)
    sees_everyone = reach.sees_audience(resource)
    people = [access for access in audience.of(resource) if sees_everyone or access.person == reach.person]
    context |= {"people": [wording.explain(access) for access in people], "sees_everyone": sees_everyone}
    if may_manage:
        context |= _controls(reach, resource, audience, wording)
    return render(request, "vaults/access_tab/tab.html", context)


def _controls(reach: Reach, resource: Resource, audience: Audience, wording: Wording) -> dict[str, object]:
    person = reach.person
    steward = is_steward(person, resource.vault)
    rows = [
        GrantRow(
            grant,
            source=None if grant.resource_id == resource.id else wording.name(grant.resource),
            is_own=not steward and grant.target_id in person.principal_ids,
        )
        for grant in audience.grants_on(reversed(resource.lineage))
    ]
    candidates = list(choices.candidates(person.team_id))
    return {
        "grants": rows,
        "groups": choices.groups_of(person.team_id),
        "candidates": candidates,
        "confirmed": {user.id for user in candidates},
        "newcomers": set(newcomers(person.team_id).values_list("user", flat=True)),
        "stewards": {someone.id for someone in audience.people if is_steward(someone, resource.vault)},
        "may_pass": steward and isinstance(resource, Vault),
        "heirs": [user for user in candidates if not user.is_service and user.id != resource.vault.owner_id],
        "keeps_access": person.role >= Role.ADMIN or resource.id in reach.granted,
    }
