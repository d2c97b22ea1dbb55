"""The pages before an unlocked session. Their forms run in the browser."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from accounts.callers import optional_caller
from accounts.models import User
from argon_core.gates import public, while_locked
from argon_core.redirects import onward_to


@public
@require_safe
def sign_in(request: HttpRequest) -> HttpResponse:
    caller = optional_caller(request)
    if caller and caller.unlocked:
        return onward_to(request.GET.get("next", ""))
    return render(request, "accounts/sign_in.html", {"has_accounts": User.objects.exists()})


@while_locked
@require_safe
def unlock(request: HttpRequest) -> HttpResponse:
    return render(request, "accounts/unlock.html")


@public
@require_safe
def recover(request: HttpRequest) -> HttpResponse:
    return render(request, "accounts/recover.html")
