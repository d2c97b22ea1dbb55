"""One's own second factors."""

import base64
from urllib.parse import quote, urlencode
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods, require_POST, require_safe
from django_htmx.http import HttpResponseClientRedirect

from accounts.actions import factors
from accounts.callers import caller_of
from accounts.factors import holding
from accounts.forms import AppForm, FactorNameForm
from accounts.models import AuthenticatorApp, Credential, Policy
from accounts.reauthentication import require_recent_proof
from argon_client.format.typed_secrets import in_fours
from argon_core.errors import Invalid
from argon_core.gates import while_enrolling
from audit.actor import actor_of


@require_safe
def security(request: HttpRequest) -> HttpResponse:
    user = caller_of(request).user
    context = {
        "apps": holding.apps_of(user),
        "passkeys": holding.passkeys_of(user),
        "backup": holding.backup_codes_of(user),
        "made": dict(Credential.objects.filter(user=user).values_list("method", "created_at")),
        "policy": Policy.of(user.team_id),
    }
    return render(request, "accounts/security.html", context)


@while_enrolling
@require_safe
def factor_required(request: HttpRequest) -> HttpResponse:
    if not caller_of(request).own_session.lacks_factor:
        return redirect("security")
    return render(request, "accounts/factor_required.html")


@while_enrolling
@require_http_methods(["GET", "HEAD", "POST"])
def add_app(request: HttpRequest) -> HttpResponse:
    caller = caller_of(request)
    if request.method != "POST":
        app = factors.draft_app(caller.user)
        form = AppForm(initial={"draft": base64.b64encode(app.encrypted_secret).decode()}, label_suffix="")
        base = "plain.html" if caller.own_session.lacks_factor else "shell.html"
        return render(request, "accounts/add_app.html", {"form": form, "base": base, **_for_scanning(app)})
    require_recent_proof(request)
    form = AppForm(request.POST, label_suffix="")
    app = factors.draft_app(caller.user, request.POST.get("draft", ""))
    if form.is_valid():
        name, code = form.cleaned_data["name"], form.cleaned_data["code"]
        try:
            is_first = factors.add_app(actor=actor_of(request), app=app, name=name, code=code)
        except Invalid as refusal:
            form.add_error(refusal.field, refusal.message)
        else:
            messages.success(request, "Authenticator app added.")
            return HttpResponseClientRedirect(reverse("backup_codes" if is_first else "security"))
    return render(request, "accounts/add_app.html#form", {"form": form})


def _for_scanning(app: AuthenticatorApp) -> dict[str, str]:
    import segno  # Seldom needed, so not kept in every web process.

    key = base64.b32encode(app.read_secret() or b"").decode()
    uri = f"otpauth://totp/Argon:{quote(app.user.email)}?" + urlencode({"secret": key, "issuer": "Argon"})
    return {
        "key": in_fours(key, " "),
        "uri": uri,
        "qr_code": segno.make(uri).svg_data_uri(scale=4, light="white"),
    }


@require_POST
def remove_app(request: HttpRequest, app_id: UUID) -> HttpResponse:
    require_recent_proof(request)
    factors.remove_app(actor=actor_of(request), app_id=app_id)
    messages.success(request, "Authenticator app removed.")
    return redirect("security")


@require_POST
def rename_passkey(request: HttpRequest, passkey_id: UUID) -> HttpResponse:
    form = FactorNameForm(request.POST)
    if not form.is_valid():
        raise Invalid(str(form.errors["name"][0]))
    factors.rename_passkey(actor=actor_of(request), passkey_id=passkey_id, name=form.cleaned_data["name"])
    return redirect("security")


@require_POST
def revoke_passkey(request: HttpRequest, passkey_id: UUID) -> HttpResponse:
    require_recent_proof(request)
    factors.revoke_passkey(actor=actor_of(request), passkey_id=passkey_id)
    messages.success(request, "Passkey revoked. You can now delete it from the device that holds it.")
    return redirect("security")


@require_http_methods(["GET", "HEAD", "POST"])
def backup_codes(request: HttpRequest) -> HttpResponse:
    require_recent_proof(request)
    actor, user = actor_of(request), caller_of(request).user
    if request.method == "POST":
        factors.renew_backup_codes(actor=actor, user=user)
        messages.success(request, "These are your new codes. The earlier ones no longer work.")
        return redirect("backup_codes")
    codes = [in_fours(code) for code in factors.view_backup_codes(actor=actor, user=user)]
    return render(request, "accounts/backup_codes.html", {"codes": codes})
