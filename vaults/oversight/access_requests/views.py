"""Asking for access, and the requests that wait for one's decision."""

from typing import NamedTuple
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from argon_core.errors import Conflict
from argon_core.text import hours_in_words
from audit.actor import actor_of
from audit.text import storable
from vaults.access import Reach
from vaults.models import AccessRequest, Grant, Rights
from vaults.models.oversight import LONGEST_REQUEST_HOURS, REASON_LENGTH
from vaults.oversight.access_requests import actions
from vaults.oversight.access_requests.access import (
    grant_cut_short,
    requestable_vaults,
    requests,
    to_decide,
    waiting,
)
from vaults.views.frames import reach_for

OFFERED_HOURS = (1, 4, 24, 7 * 24, 30 * 24, LONGEST_REQUEST_HOURS)
LEVELS = (Rights.READ, Rights.READ | Rights.WRITE, Rights.ALL)
PAST_SHOWN = 20


class RequestForm(forms.Form):
    vault = forms.UUIDField()
    rights = forms.TypedChoiceField(choices=[(level.value, level.label) for level in LEVELS], coerce=int)
    hours = forms.TypedChoiceField(
        choices=[(hours, hours_in_words(hours)) for hours in OFFERED_HOURS], coerce=int, initial=4
    )
    reason = forms.CharField(
        max_length=REASON_LENGTH, error_messages={"required": "Say what you need it for."}
    )

    def clean_reason(self) -> str:
        return storable(" ".join(self.cleaned_data["reason"].split()), REASON_LENGTH)


class Waiting(NamedTuple):
    request: AccessRequest
    cuts_short: Grant | None


def waiting_for_decision(reach: Reach) -> list[Waiting]:
    return [Waiting(request, grant_cut_short(request)) for request in to_decide(reach)]


@require_http_methods(["GET", "HEAD", "POST"])
def access_requests(request: HttpRequest) -> HttpResponse:
    reach = reach_for(request)
    form = RequestForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        asked = form.cleaned_data
        try:
            actions.request_access(actor=actor_of(request), vault_id=asked.pop("vault"), **asked)
        except Conflict as refusal:
            form.add_error(refusal.field, refusal.message)
        else:
            messages.success(request, "Request sent.")
            return redirect("access_requests")
    own = list(waiting().filter(user=reach.person.id))
    past = requests().filter(user=reach.person.id).exclude(id__in=[each.id for each in own])
    context = {
        "form": form,
        "vaults": requestable_vaults(reach.person),
        "to_decide": waiting_for_decision(reach),
        "own": [Waiting(each, grant_cut_short(each)) for each in own],
        "past": past.order_by("-created_at")[:PAST_SHOWN],
    }
    return render(request, "vaults/oversight/access_requests.html", context)


@require_POST
def refuse(request: HttpRequest, request_id: UUID) -> HttpResponse:
    actions.refuse_request(actor=actor_of(request), request_id=request_id)
    messages.success(request, "Request refused.")
    return redirect("dashboard" if request.POST.get("from") == "dashboard" else "access_requests")


@require_POST
def withdraw(request: HttpRequest, request_id: UUID) -> HttpResponse:
    actions.withdraw_request(actor=actor_of(request), request_id=request_id)
    messages.success(request, "Request withdrawn.")
    return redirect("access_requests")


@require_POST
def set_requestable(request: HttpRequest, vault_id: UUID) -> HttpResponse:
    requestable = request.POST.get("requestable") == "on"
    actions.set_requestable(actor=actor_of(request), vault_id=vault_id, requestable=requestable)
    messages.success(
        request, "Members can now ask for access." if requestable else "Requests are turned off."
    )
    return redirect("vault_access", vault_id)
