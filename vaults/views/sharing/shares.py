"""One's own copies and links. The browser fills in their titles."""

from collections.abc import Iterable
from dataclasses import dataclass
from uuid import UUID

from django.core.paginator import Paginator
from django.db.models import ExpressionWrapper, Q, QuerySet
from django.db.models.fields import BooleanField
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from argon_core.fields import to_base64
from argon_core.text import hours_in_words
from teams.models import Role
from vaults.access.shares import Standing, copies, links, waiting_copies
from vaults.models import Copy, Ending, Entry, Link, LinkPolicy, Rights, Share
from vaults.views.frames import frame, reach_for
from vaults.views.team.choices import candidates

PAGE_SIZE = 50
LIFETIME_HOURS = (1, 24, 7 * 24, 30 * 24)
USUAL_LIFETIME_HOURS = 7 * 24


@dataclass(frozen=True)
class ShareRow:
    share: Share
    ending: Ending | None
    pause: str
    source: Entry | None

    @property
    def memo(self) -> str:
        return to_base64(self.share.memo)


def rows_of(shares: Iterable[Share]) -> list[ShareRow]:
    listed = list(shares)
    standing = Standing(listed)
    return [ShareRow(it, standing.ending(it), standing.pause(it), standing.source(it)) for it in listed]


def paged(request: HttpRequest, shares: QuerySet[Copy] | QuerySet[Link]) -> dict[str, object]:
    """Those that have not ended come first."""
    has_ended = ExpressionWrapper(Q(ended_at__isnull=False), BooleanField())
    ordered = shares.order_by(has_ended, "-created_at", "id")
    page = Paginator(ordered, PAGE_SIZE).get_page(request.GET.get("page"))
    return {"page": page, "rows": rows_of(page)}


@require_safe
def received(request: HttpRequest) -> HttpResponse:
    waiting = waiting_copies(reach_for(request).person)
    return render(request, "sharing/received.html", {"tab": "received", "copies": waiting})


@require_safe
def sent(request: HttpRequest) -> HttpResponse:
    own = copies().filter(maker=reach_for(request).person.id)
    return render(request, "sharing/sent.html", {"tab": "sent", **paged(request, own)})


@require_safe
def own_links(request: HttpRequest) -> HttpResponse:
    own = links().filter(maker=reach_for(request).person.id)
    return render(request, "sharing/links.html", {"tab": "links", **paged(request, own)})


@require_safe
def new_copy(request: HttpRequest, entry_id: UUID | None = None) -> HttpResponse:
    person, entry = reach_for(request).person, _source(request, entry_id)
    recipients = candidates(person.team_id).filter(is_service=False).exclude(id=person.id)
    return _form(request, "sharing/new_copy.html", entry, {"recipients": recipients})


@require_safe
def new_link(request: HttpRequest, entry_id: UUID | None = None) -> HttpResponse:
    entry, policy = _source(request, entry_id), LinkPolicy.of(reach_for(request).person.team_id)
    longest = 24 * policy.longest_days
    lifetimes = sorted({min(hours, longest) for hours in (*LIFETIME_HOURS, longest)})
    context = {
        "objection": policy.objection(from_team_vault=entry is not None and not entry.vault.personal),
        "lifetimes": [(60 * hours, hours_in_words(hours)) for hours in lifetimes],
        "usual_lifetime": 60 * min(USUAL_LIFETIME_HOURS, longest),
    }
    return _form(request, "sharing/new_link.html", entry, context)


def _source(request: HttpRequest, entry_id: UUID | None) -> Entry | None:
    reach = reach_for(request)
    entry = reach.entry(entry_id, Rights.WRITE) if entry_id else None
    reach.person.require_keys(Role.MEMBER)
    return entry


def _form(
    request: HttpRequest, template: str, entry: Entry | None, context: dict[str, object]
) -> HttpResponse:
    around = frame(request, entry, "share") if entry else {}
    base = "sharing/beside_entry.html" if entry else "sharing/by_itself.html"
    return render(request, template, {"base": base, "entry": entry, **around, **context})
