"""The access review: everyone against every vault, and then one vault's grants to decide on."""

from collections import defaultdict
from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_GET, require_POST, require_safe

from argon_core.downloads import go_ahead, only_asks
from argon_core.errors import NotFound
from audit.actor import actor_of
from teams.models import Role
from vaults.oversight.access_review import actions
from vaults.oversight.access_review.report import AccessReview, Line, as_shown, is_decided, reviewable_vaults
from vaults.oversight.usage import log_start
from vaults.views.frames import reach_for
from vaults.views.wording import Wording

PEOPLE_PER_PAGE = 50


@require_safe
def overview(request: HttpRequest) -> HttpResponse:
    reach = reach_for(request)
    vaults = reviewable_vaults(reach)
    if not vaults:
        reach.person.require(Role.AUDITOR)
    review = AccessReview(reach.person.team_id, vaults)
    cells: dict[tuple[UUID, UUID], list[Line]] = defaultdict(list)
    for line in review.lines:
        cells[line.person.id, line.vault.id].append(line)
    with_access = {person_id for person_id, _ in cells}
    people = [person for person in review.people if person.id in with_access]
    page = Paginator(people, PEOPLE_PER_PAGE).get_page(request.GET.get("page"))
    unused = [use.grant.resource.vault.id for use in review.grants if use.unused]
    context = {
        "vaults": [(vault, unused.count(vault.id)) for vault in vaults],
        "page": page,
        "rows": [(person, [cells[person.id, vault.id] for vault in vaults]) for person in page],
        "log_starts_at": log_start(reach.person.team_id)[0],
    }
    return render(request, "vaults/oversight/access_review.html", context)


@require_safe
def of_vault(request: HttpRequest, vault_id: UUID) -> HttpResponse:
    reach = reach_for(request)
    vault = next((each for each in reviewable_vaults(reach) if each.id == vault_id), None)
    if not vault:
        reach.manageable(reach.vault(vault_id))
        raise NotFound(target_id=vault_id)
    review = AccessReview(vault.team_id, [vault])
    wording = Wording(reach, [use.grant.resource for use in review.grants])
    rows = [
        {
            "use": use,
            "place": None if use.grant.vault_id else wording.name(use.grant.resource),
            "decided": is_decided(use.grant, vault),
            "may_decide": reach.may_manage(use.grant.resource),
        }
        for use in sorted(review.grants, key=lambda use: (not use.unused, use.grant.target_name.casefold()))
    ]
    context = {
        "vault": vault,
        "rows": rows,
        "undecided": [as_shown(use.grant) for use in review.grants if not is_decided(use.grant, vault)],
        "by_position": review.by_position,
        # Revoking a grant to one of these may take away the viewer's access to this page.
        "own_ids": () if reach.person.role >= Role.AUDITOR else reach.person.principal_ids,
        "may_finish": reach.may_manage(vault),
    }
    return render(request, "vaults/oversight/vault_review.html", context)


@require_POST
def finish(request: HttpRequest, vault_id: UUID) -> HttpResponse:
    keep = set(request.POST.get("keep", "").split())
    actions.finish_review(actor=actor_of(request), vault_id=vault_id, keep=keep)
    messages.success(request, "The review is recorded.")
    return redirect("access_review")


@require_GET
def download(request: HttpRequest) -> HttpResponse:
    if only_asks(request):
        reach_for(request).person.require(Role.AUDITOR)
        return go_ahead(request)
    table = actions.export_review(actor=actor_of(request))
    disposition = f'attachment; filename="argon-access-review-{timezone.now():%Y-%m-%d}.csv"'
    headers = {"Content-Disposition": disposition}
    return HttpResponse(table, content_type="text/csv; charset=utf-8", headers=headers)
