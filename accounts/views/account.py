"""One's own profile, master password, recovery kit and devices."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from accounts.actions import sessions
from accounts.callers import caller_of
from accounts.factors import holding
from accounts.models import Policy, Token
from audit.actor import actor_of
from audit.epochs import last_restore


@require_safe
def profile(request: HttpRequest) -> HttpResponse:
    return render(request, "accounts/profile.html")


@require_safe
def change_password(request: HttpRequest) -> HttpResponse:
    user = caller_of(request).user
    context = {
        "passkeys": len(holding.passkeys_of(user)),
        "has_app": bool(holding.apps_of(user)),
        "factor_required": Policy.of(user.team_id).require_second_factor,
        "audit_tokens": user.tokens.filter(scope=Token.Scope.AUDIT).count(),
    }
    return render(request, "accounts/password.html", context)


@require_safe
def new_kit(request: HttpRequest) -> HttpResponse:
    return render(request, "accounts/new_kit.html")


@require_safe
def devices(request: HttpRequest) -> HttpResponse:
    caller = caller_of(request)
    others = caller.user.sessions.filter(expires_at__gt=timezone.now()).exclude(id=caller.own_session.id)
    return render(
        request, "accounts/devices.html", {"sessions": [caller.session, *others.order_by("-last_seen_at")]}
    )


@require_safe
def accept_restore(request: HttpRequest) -> HttpResponse:
    restored_at = last_restore(actor_of(request).team_id)
    return render(request, "accounts/accept_restore.html", {"restored_at": restored_at})


@require_POST
def revoke_device(request: HttpRequest, session_id: UUID) -> HttpResponse:
    sessions.revoke_session(actor=actor_of(request), session_id=session_id)
    messages.success(request, "That device is signed out.")
    return redirect("devices")


@require_POST
def revoke_other_devices(request: HttpRequest) -> HttpResponse:
    if sessions.revoke_other_sessions(actor=actor_of(request), caller=caller_of(request)):
        messages.success(request, "Your other devices are signed out.")
    else:
        messages.info(request, "No other device was signed in any more.")
    return redirect("devices")
