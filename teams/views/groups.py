from collections import Counter
from uuid import UUID

from django.db.models import Count, Q
from django.db.models.functions import Lower
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from accounts.models import User
from teams import access, choices
from teams.models import Role
from teams.views.members import reach_of_auditor
from vaults.access.audience import with_names
from vaults.access.rules import live_grants
from vaults.side_effects.asking import stamp
from vaults.views.frames import noun
from vaults.views.wording import ICONS, Wording


@require_safe
def groups(request: HttpRequest) -> HttpResponse:
    person = reach_of_auditor(request).person
    sizes = Counter(id for member in access.roster(person.team_id) for id in member.group_ids)
    granted = live_grants().filter(team=person.team_id, group__isnull=False, entry__trashed_at=None)
    grants = dict(granted.values_list("group").annotate(Count("id")))
    rows = [(group, sizes[group.id], grants.get(group.id, 0)) for group in choices.groups_of(person.team_id)]
    return render(request, "teams/groups.html", {"tab": "groups", "groups": rows})


@require_safe
def group(request: HttpRequest, group_id: UUID) -> HttpResponse:
    reach = reach_of_auditor(request)
    person = reach.person
    found = access.group(person, group_id)
    belongs = Q(membership__role__gte=Role.ADMIN) if found.is_system else Q(team_groups=found)
    members = User.objects.filter(belongs, team_id=person.team_id).select_related("membership")
    grants = list(with_names(live_grants().filter(group=found, entry__trashed_at=None)))
    wording = Wording(reach, [grant.resource for grant in grants])
    context = {
        "group": found,
        "members": members.order_by(Lower("name")),
        "candidates": choices.candidates(person.team_id).exclude(team_groups=found),
        "grants": [(grant, wording.name(grant.resource), ICONS[noun(grant.resource)]) for grant in grants],
        "shown": stamp(grants),
        "may_edit": person.role >= Role.MANAGER and not found.is_system,
    }
    return render(request, "teams/group.html", context)
