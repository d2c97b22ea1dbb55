"""What the pages about copies and links have in common."""

from collections.abc import Iterable
from dataclasses import dataclass
from uuid import UUID

from django.core.paginator import Paginator
from django.db.models import ExpressionWrapper, Q, QuerySet
from django.db.models.fields import BooleanField
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from argon_core.fields import to_base64
from teams.models import Role
from vaults.models import Copy, Ending, Entry, Link, Rights, Share
from vaults.sharing.access import Standing
from vaults.views.frames import frame, reach_for

PAGE_SIZE = 50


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
    """Returns the template context for a page of shares. Those that have not ended come first."""
    has_ended = ExpressionWrapper(Q(ended_at__isnull=False), BooleanField())
    ordered = shares.order_by(has_ended, "-created_at", "id")
    page = Paginator(ordered, PAGE_SIZE).get_page(request.GET.get("page"))
    return {"page": page, "rows": rows_of(page)}


def source_entry(request: HttpRequest, entry_id: UUID | None) -> Entry | None:
    reach = reach_for(request)
    entry = reach.entry(entry_id, Rights.WRITE) if entry_id else None
    reach.person.require_keys(Role.MEMBER)
    return entry


def render_form(
    request: HttpRequest, template: str, entry: Entry | None, context: dict[str, object]
) -> HttpResponse:
    around = frame(request, entry, "share") if entry else {}
    base = "vaults/sharing/beside_entry.html" if entry else "vaults/sharing/by_itself.html"
    return render(request, template, {"base": base, "entry": entry, **around, **context})
