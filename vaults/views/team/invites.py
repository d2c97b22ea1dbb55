from collections import defaultdict
from uuid import UUID

from django.db.models.functions import Lower
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from accounts.actions import mail
from accounts.models import OutgoingMail
from teams import access, invite_codes
from teams.models import Role
from vaults.access.audience import described
from vaults.access.rules import live_grants
from vaults.views.frames import reach_for
from vaults.views.team import choices
from vaults.views.team.wording import Wording


@require_safe
def invites(request: HttpRequest) -> HttpResponse:
    reach = reach_for(request)
    unused = access.invites(reach.person).filter(accepted_at=None, expires_at__gt=timezone.now())
    grants = list(described(live_grants().filter(invite__in=unused)))
    wording = Wording(reach, [grant.resource for grant in grants])
    given: dict[UUID, list[tuple[str, str]]] = defaultdict(list)
    for grant in grants:
        given[grant.target_id].append((grant.label, wording.name(grant.resource)))
    unsent = {message.topic_id: message for message in OutgoingMail.objects.filter(topic_id__in=unused)}
    rows = [
        {
            "invite": invite,
            "given": given[invite.id],
            "unsent": unsent.get(invite.id),
            "link": invite_codes.link_for(invite.id),
            "code": invite_codes.code_for(invite.id),
        }
        for invite in unused.prefetch_related("groups").order_by("email")
    ]
    context = {"tab": "invites", "rows": rows, "mail_works": mail.works(reach.person.team_id)}
    return render(request, "teams/invites.html", context)


@require_safe
def invite_people(request: HttpRequest) -> HttpResponse:
    reach = reach_for(request)
    person = reach.person
    person.require_keys(Role.MANAGER)
    vaults = reach.vaults().filter(personal=False).order_by(Lower("name"))
    context = {
        "roles": choices.roles_up_to(person.role),
        "groups": choices.groups_of(person.team_id).filter(is_system=False),
        "vaults": [vault for vault in vaults if reach.may_manage(vault)],
        "mail_works": mail.works(person.team_id),
    }
    return render(request, "teams/invite_people.html", context)
