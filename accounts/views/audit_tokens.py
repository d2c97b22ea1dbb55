from datetime import timedelta
from uuid import UUID

from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_POST

from accounts.actions.audit_tokens import create_audit_token, revoke_audit_token, tokens_for
from accounts.reauthentication import require_recent_proof
from argon_core.form_fields import CleanedField
from argon_core.text import clean_name
from audit.access import permitted

LIFETIMES = [("90", "In 90 days"), ("30", "In 30 days"), ("365", "In a year"), ("never", "Never")]


class TokenForm(forms.Form):
    name = CleanedField(clean_name)
    lifetime = forms.ChoiceField(choices=LIFETIMES)


@require_http_methods(["GET", "HEAD", "POST"])
def audit_tokens(request: HttpRequest) -> HttpResponse:
    actor = permitted(request)
    form, bearer = TokenForm(request.POST if request.method == "POST" else None), None
    if form.is_valid():
        # A token outlasts the session, so a moment at an unlocked screen must not be enough to make one.
        require_recent_proof(request)
        lifetime = form.cleaned_data["lifetime"]
        expires_at = None if lifetime == "never" else timezone.now() + timedelta(days=int(lifetime))
        bearer = create_audit_token(actor=actor, name=form.cleaned_data["name"], expires_at=expires_at)
        form = TokenForm()
    context = {
        "form": form,
        "bearer": bearer,
        "tokens": tokens_for(actor).select_related("user").order_by("-created_at"),
        "now": timezone.now(),
        "public_url": settings.ARGON_PUBLIC_URL,
    }
    return render(request, "accounts/audit_tokens.html", context, status=400 if form.errors else 200)


@require_POST
def revoke(request: HttpRequest, token_id: UUID) -> HttpResponse:
    revoke_audit_token(actor=permitted(request), token_id=token_id)
    messages.success(request, "The token is revoked.")
    return redirect("audit_tokens")
