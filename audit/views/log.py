from uuid import UUID

import orjson
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.views.decorators.http import require_GET, require_safe
from django_htmx.http import push_url

from argon_core.downloads import go_ahead, only_asks
from argon_core.errors import Invalid, NotFound
from audit import alerts, chart, export, reading, sentences, timeline
from audit.access import permitted
from audit.actor import actor_of
from audit.forms import DownloadForm, FilterForm, PageForm, before_of
from audit.search import Filters, Search
from audit.verification import link_of, newest_link
from audit.views import filter_bar


@require_safe
def audit_log(request: HttpRequest) -> HttpResponse:
    team_id = permitted(request).team_id
    form = PageForm(request.GET)
    context = filter_bar.context_for(form, team_id) | {
        "query": filter_bar.without_blanks(request.GET, "before").urlencode(safe=",:/"),
    }
    try:
        filters = form.filters()
    except Invalid as mistake:
        return render(request, "audit/log.html", context | {"mistake": mistake.message}, status=400)
    found = timeline.page([(team_id, filters)], form.cleaned_data["before"])
    context |= {"timeline": found, "entry": filter_bar.entry_searched_for(filters.resource_id, found.events)}
    response = render(request, "audit/log.html", context)
    if request.headers.get("HX-Trigger") == "audit-filters":
        push_url(response, f"{request.path}?{context['query']}".rstrip("?"))
    return response


@require_safe
def audit_overview(request: HttpRequest) -> HttpResponse:
    """Renders the chart of a search's matches and, for a resource, the people who appear most.

    Counting reads every match, so the page asks for this once the first rows are shown.
    """
    search = Search(permitted(request).team_id, FilterForm(request.GET).filters())
    context = {"chart": chart.draw(search), "people": search.people() if search.filters.resource_id else []}
    return render(request, "audit/overview.html", context)


@require_GET
def audit_download(request: HttpRequest) -> HttpResponseBase:
    actor, form = permitted(request), DownloadForm(request.GET)
    if only_asks(request):
        form.filters()
        return go_ahead(request)
    return export.download(actor, form)


@require_safe
def audit_event(request: HttpRequest, event_id: str) -> HttpResponse:
    team_id = permitted(request).team_id
    record = reading.find(team_id, event_id)
    if record is None:
        raise NotFound("There is no such event. Retention may have removed it.")
    previous = newest_link(team_id, seq=record["seq"] - 1)
    context = {
        "event": record,
        "about_an_entry": sentences.is_about_an_entry(record),
        "authentic": link_of(record).authentic,
        "previous": previous,
        "reasons": alerts.reasons(record),
        "details": [
            (name.replace("_", " "), value) for name, value in record["metadata"].items() if name != "risk"
        ],
        "json": orjson.dumps(record, option=orjson.OPT_INDENT_2).decode(),
    }
    return render(request, "audit/event.html", context)


@require_safe
def my_activity(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    me = actor.user_id
    sources = [
        (actor.team_id, Filters({"actor_id": [me]})),
        (actor.team_id, Filters({"target_id": [me]})),
        (me, Filters(start=_last_reset(actor.team_id, me))),
    ]
    context = {"timeline": timeline.page(sources, before_of(request.GET)), "me": str(me)}
    return render(request, "audit/my_activity.html", context)


def _last_reset(team_id: UUID, user_id: UUID) -> int | None:
    """Returns when the account was last reset, which is where My activity starts the personal log.

    An Admin could have used the reset's invite, and must learn nothing of the earlier personal vaults.
    """
    resets = Search(team_id, Filters({"target_id": [user_id], "action": ["account_reset"]})).page(1)
    return int(resets[0]["timestamp"]) if resets else None
