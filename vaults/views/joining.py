"""Opening an account, and waiting to be confirmed. The forms run in the browser."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from argon_core.gates import public
from audit.actor import actor_of
from teams.models import Membership


@public
@require_safe
def setup(request: HttpRequest) -> HttpResponse:
    return render(request, "accounts/setup.html")


@public
@require_safe
def join(request: HttpRequest) -> HttpResponse:
    return render(request, "accounts/join.html")


@require_safe
def waiting(request: HttpRequest) -> HttpResponse:
    memberships = Membership.objects.select_related("pending_invite__created_by")
    membership = memberships.filter(user=actor_of(request).user_id).first()
    if not membership:
        return redirect("home")
    return render(request, "accounts/waiting.html", {"invite": membership.pending_invite})
