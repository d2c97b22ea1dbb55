from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_POST, require_safe

from argon_core.redirects import onward_to
from audit.actor import actor_of
from audit.models import Log
from vaults.actions import trash
from vaults.models import Folder, Rights, Vault
from vaults.views.frames import entries_in, frame, reach_for

ENTRIES_PER_PAGE = 50


@require_safe
def vault_trash(request: HttpRequest, vault_id: UUID) -> HttpResponse:
    return _show(request, reach_for(request).vault(vault_id))


@require_safe
def folder_trash(request: HttpRequest, folder_id: UUID) -> HttpResponse:
    return _show(request, reach_for(request).folder(folder_id))


@require_POST
def restore(request: HttpRequest, entry_id: UUID) -> HttpResponse:
    trash.restore_entries(actor=actor_of(request), entry_ids=[entry_id])
    return _back(request, "The entry is restored.")


@require_POST
def purge(request: HttpRequest, entry_id: UUID) -> HttpResponse:
    trash.purge_entries(actor=actor_of(request), entry_ids=[entry_id])
    return _back(request, "The entry is deleted for good.")


@require_POST
def empty(request: HttpRequest, vault_id: UUID) -> HttpResponse:
    trash.empty_trash(actor=actor_of(request), vault_id=vault_id)
    return _back(request, "The trash is emptied.")


def _show(request: HttpRequest, place: Vault | Folder) -> HttpResponse:
    trashed = entries_in(place).exclude(trashed_at=None).select_related("vault", "folder", "trashed_by")
    page = Paginator(trashed.order_by("-trashed_at", "id"), ENTRIES_PER_PAGE).get_page(
        request.GET.get("page")
    )
    rights = reach_for(request).rights
    rows = [(entry, Rights.WRITE in rights(entry), Rights.ADMIN in rights(entry)) for entry in page]
    policy = Log.objects.filter(id=place.vault.log_id, legal_hold=False)
    context = {"page": page, "rows": rows, "days": policy.values_list("trash_days", flat=True).first()}
    return render(request, "vaults/trash.html", frame(request, place, "trash") | context)


def _back(request: HttpRequest, message: str) -> HttpResponse:
    messages.success(request, message)
    return onward_to(request.POST.get("next", ""))
