from collections.abc import Callable
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_GET, require_http_methods, require_POST

from argon_core.errors import Conflict, Invalid, NotFound
from audit.access import ADMINISTER, permitted
from audit.siem import actions
from audit.siem.forms import FORMS, BackfillForm, DestinationForm, WebhookForm
from audit.siem.models import Destination, Kind
from audit.siem.status import status_of

# The figures refresh for five minutes only, because each refresh keeps the session from locking.
REFRESHES = 150

form_page = require_http_methods(["GET", "POST"])


@require_GET
def destinations(request: HttpRequest) -> HttpResponse:
    actor = permitted(request, ADMINISTER)
    context = {
        "statuses": [
            status_of(row) for row in Destination.objects.filter(log_id=actor.team_id).order_by("name")
        ],
        "kinds": [(kind, FORMS[kind].summary) for kind in Kind],
    }
    return render(request, "audit/siem/destinations.html", context)


@form_page
def add(request: HttpRequest, kind: str) -> HttpResponse:
    actor = permitted(request, ADMINISTER)
    if kind not in FORMS:
        raise Http404
    form = FORMS[kind](request.POST or None, Kind(kind))
    if isinstance(form, WebhookForm):
        form.offer_secret()

    def save() -> UUID:
        name, from_start = form.cleaned_data["name"], form.cleaned_data["from_start"]
        added = actions.add_destination(
            actor=actor, kind=kind, name=name, config=form.config(), from_start=from_start
        )
        messages.success(request, "Added. Events are on their way.")
        return added.id

    return _settings_page(request, form, save)


@form_page
def edit(request: HttpRequest, destination_id: UUID) -> HttpResponse:
    actor = permitted(request, ADMINISTER)
    stored = actions.find_destination(actor, destination_id)
    form = FORMS[stored.kind](request.POST or None, Kind(stored.kind), stored)
    if isinstance(form, WebhookForm) and "new_secret" in request.GET:
        form.offer_secret()

    def save() -> UUID:
        actions.change_destination(
            actor=actor, destination_id=destination_id, name=form.cleaned_data["name"], config=form.config()
        )
        messages.success(request, "Saved.")
        return destination_id

    return _settings_page(request, form, save, stored)


@require_GET
def destination(request: HttpRequest, destination_id: UUID) -> HttpResponse:
    return _destination_page(request, destination_id)


@require_GET
def progress(request: HttpRequest, destination_id: UUID) -> HttpResponse:
    left = request.GET.get("refreshes", "")[:3]
    refreshes = int(left) if left.isdecimal() else 0
    try:
        context = _progress(request, destination_id, refreshes)
    except NotFound:
        if "HX-Request" not in request.headers:
            raise
        # An open page can outlive its destination. Refusing would log a denial at each refresh.
        return render(request, "audit/siem/destination.html#removed")
    return render(request, "audit/siem/destination.html#progress", context)


@require_POST
def test(request: HttpRequest, destination_id: UUID) -> HttpResponse:
    error = actions.send_test(actor=permitted(request, ADMINISTER), destination_id=destination_id)
    if error:
        return _destination_page(request, destination_id, test_error=error)
    messages.success(request, "The receiver accepted the test.")
    return redirect("siem_destination", destination_id)


@require_POST
def pause(request: HttpRequest, destination_id: UUID) -> HttpResponse:
    actions.pause_destination(actor=permitted(request, ADMINISTER), destination_id=destination_id)
    messages.success(request, "Paused. Events will wait until you resume.")
    return redirect("siem_destination", destination_id)


@require_POST
def resume(request: HttpRequest, destination_id: UUID) -> HttpResponse:
    actions.resume_destination(actor=permitted(request, ADMINISTER), destination_id=destination_id)
    messages.success(request, "Resumed.")
    return redirect("siem_destination", destination_id)


@require_POST
def backfill(request: HttpRequest, destination_id: UUID) -> HttpResponse:
    actor = permitted(request, ADMINISTER)
    form = BackfillForm(request.POST)
    if not form.is_valid():
        return _destination_page(request, destination_id, backfill_form=form)
    since = form.cleaned_data["since"]
    if actions.backfill_destination(actor=actor, destination_id=destination_id, since=since):
        messages.success(request, "The backfill has begun.")
    else:
        messages.info(request, "Everything from then on is already waiting to be sent.")
    return redirect("siem_destination", destination_id)


@require_POST
def remove(request: HttpRequest, destination_id: UUID) -> HttpResponse:
    actions.remove_destination(actor=permitted(request, ADMINISTER), destination_id=destination_id)
    messages.success(request, "The destination was removed.")
    return redirect("siem_destinations")


def _progress(request: HttpRequest, destination_id: UUID, refreshes: int) -> dict[str, object]:
    found = actions.find_destination(permitted(request, ADMINISTER), destination_id)
    return {"destination": found, "status": status_of(found), "refreshes": refreshes}


def _destination_page(request: HttpRequest, destination_id: UUID, **problem: object) -> HttpResponse:
    context = _progress(request, destination_id, REFRESHES) | {"backfill_form": BackfillForm(), **problem}
    response = render(request, "audit/siem/destination.html", context)
    if problem:
        # Keeps the POST's URL out of the address bar, since it cannot be reloaded.
        response["HX-Push-Url"] = "false"
    return response


def _settings_page(
    request: HttpRequest, form: DestinationForm, save: Callable[[], UUID], stored: Destination | None = None
) -> HttpResponse:
    if form.is_valid():
        try:
            return redirect("siem_destination", save())
        except (Invalid, Conflict) as refusal:
            form.add_error(refusal.field, refusal.message)
    return render(request, "audit/siem/settings.html", {"form": form, "destination": stored})
