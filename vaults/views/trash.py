"""The trash tab, whose list is filled in the browser, and the form posts that act on a trash."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_POST, require_safe

from argon_core.redirects import onward_to
from audit.actor import actor_of
from audit.models import Log
from vaults.actions import trash
from vaults.models import Folder, Vault
from vaults.views.frames import frame, reach_for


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
    policy = Log.objects.filter(id=place.vault.log_id, legal_hold=False)
    context = {"days": policy.values_list("trash_days", flat=True).first()}
    return render(request, "vaults/trash.html", frame(request, place, "trash") | context)


def _back(request: HttpRequest, message: str) -> HttpResponse:
    messages.success(request, message)
    return onward_to(request.POST.get("next", ""))
