"""The offboarding report on a member's page."""

from functools import cached_property
from uuid import UUID

from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from accounts.models import User
from argon_core.errors import Conflict
from audit.actor import actor_of
from vaults.oversight.change_due.actions import listed_in, mark_change_due, may_mark
from vaults.oversight.change_due.views import EntryRow, entry_rows
from vaults.oversight.offboarding.report import Known, exposure_of, subject_of_report
from vaults.sharing.access import team_links
from vaults.sharing.views import ShareRow, rows_of
from vaults.shown import digest_of
from vaults.views.frames import reach_for

PAGE_SIZE = 25
LINKS_SHOWN = 50


class Report:
    """What the templates show of someone's exposure."""

    def __init__(self, request: HttpRequest, member: User) -> None:
        self._reach = reach_for(request)
        self.exposure = exposure_of(subject_of_report(self._reach.person, member.id))
        self.known: Page[Known] = Paginator(self.exposure.known, PAGE_SIZE).get_page(request.GET.get("known"))
        self.reachable = Paginator(self.exposure.reachable, PAGE_SIZE).get_page(request.GET.get("reachable"))
        self._links = team_links(member.team_id).filter(maker=member)

    @property
    def known_rows(self) -> list[tuple[EntryRow, Known]]:
        rows = entry_rows(self._reach, [known.entry for known in self.known])
        return list(zip(rows, self.known, strict=True))

    @property
    def reachable_rows(self) -> list[EntryRow]:
        return entry_rows(self._reach, list(self.reachable))

    @cached_property
    def markable(self) -> int:
        entries = (known.entry for known in self.exposure.known)
        return sum(not entry.change_due_at and may_mark(self._reach, entry) for entry in entries)

    @cached_property
    def may_mark_reachable(self) -> bool:
        unmarked = self.exposure.reachable.filter(change_due_at=None)
        return any(may_mark(self._reach, entry) for entry in unmarked.iterator(PAGE_SIZE))

    @property
    def known_digest(self) -> str:
        return digest_of(entry.id for entry in listed_in(self.exposure, also_reachable=False))

    @property
    def whole_digest(self) -> str:
        # Reads only the ids, since they may be able to open every entry of the team.
        reachable = self.exposure.reachable.filter(change_due_at=None).values_list("id", flat=True)
        known = (entry.id for entry in listed_in(self.exposure, also_reachable=False))
        return digest_of([*known, *reachable.order_by()])

    @cached_property
    def link_count(self) -> int:
        return self._links.count()

    @property
    def links(self) -> list[ShareRow]:
        return rows_of(self._links[:LINKS_SHOWN])


@require_POST
def mark(request: HttpRequest, member_id: UUID) -> HttpResponse:
    also_reachable = "also_reachable" in request.POST
    try:
        count = mark_change_due(
            actor=actor_of(request),
            user_id=member_id,
            also_reachable=also_reachable,
            shown=request.POST.get("shown"),
        )
    except Conflict as refusal:
        messages.error(request, refusal.message)
    else:
        messages.success(request, f"Marked {count:,} {'entry' if count == 1 else 'entries'} “change due”.")
    return redirect("member", member_id)
