from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from accounts import mail
from audit.actor import actor_of
from teams.access import person_of
from teams.actions.resets import resettable
from vaults.models import Vault


@require_safe
def reset_account(request: HttpRequest, member_id: UUID) -> HttpResponse:
    membership = resettable(person_of(actor_of(request)), member_id)
    context = {"member": membership.user, "mail_works": mail.works(membership.team_id)}
    return render(request, "teams/reset_account.html", context)


@require_safe
def earlier_vaults(request: HttpRequest) -> HttpResponse:
    count = Vault.objects.filter(owner=actor_of(request).user_id, set_aside=True).count()
    return render(request, "teams/earlier_vaults.html", {"count": count})
