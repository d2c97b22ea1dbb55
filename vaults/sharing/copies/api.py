from datetime import datetime
from uuid import UUID

from django.http import HttpRequest
from ninja import Router

from accounts.schemas import Bundle
from argon_core.fields import Binary, Schema
from audit.actor import actor_of
from teams.access import person_of
from vaults.api.entries import Write
from vaults.schemas import NewEntry
from vaults.sharing import endings
from vaults.sharing.access import waiting_copies
from vaults.sharing.copies import actions
from vaults.sharing.schemas import NewCopy

router = Router(tags=["Copies"])


class WaitingCopy(Schema):
    id: UUID
    sender: UUID
    seal: Binary
    overview: Binary
    details_digest: Binary
    created_at: datetime
    expires_at: datetime


class CopyDetails(Schema):
    details: Binary


class Acceptance(Write):
    vault: UUID
    entry: NewEntry
    bundle: Bundle


class Accepted(Schema):
    entry: UUID


@router.get("/copies", response=list[WaitingCopy], operation_id="vaults_api_copies_list_waiting_copies")
def list_waiting_copies(request: HttpRequest) -> list[WaitingCopy]:
    """Those that the caller can accept, without their details."""
    return [
        WaitingCopy(
            id=copy.id,
            sender=copy.maker_id,
            seal=bytes(copy.seal or b""),
            overview=bytes(copy.overview or b""),
            details_digest=bytes(copy.details_digest or b""),
            created_at=copy.created_at,
            expires_at=copy.expires_at,
        )
        for copy in waiting_copies(person_of(actor_of(request)))
    ]


@router.post("/copies", response={204: None}, operation_id="vaults_api_copies_send_copy")
def send_copy(request: HttpRequest, body: NewCopy) -> None:
    """From an entry, it needs WRITE. Safe to send twice."""
    actions.send_copy(actor=actor_of(request), new=body)


@router.post("/copies/{uuid:copy_id}/open", response=CopyDetails, operation_id="vaults_api_copies_open_copy")
def open_copy(request: HttpRequest, copy_id: UUID) -> CopyDetails:
    """Hands the recipient the details, and records that."""
    return CopyDetails(details=actions.open_copy(actor=actor_of(request), copy_id=copy_id))


@router.post("/copies/{uuid:copy_id}/accept", response=Accepted, operation_id="vaults_api_copies_accept_copy")
def accept_copy(request: HttpRequest, copy_id: UUID, body: Acceptance) -> Accepted:
    """Creates the entry as `POST /entries` does. It may name the copy's file. A second call makes none."""
    entry_id = actions.accept_copy(
        actor=actor_of(request),
        copy_id=copy_id,
        vault_id=body.vault,
        entry=body.entry,
        bundle=body.bundle,
        allow_stale=body.allow_stale,
    )
    return Accepted(entry=entry_id)


@router.post(
    "/copies/{uuid:copy_id}/decline",
    response=endings.RESPONSES,
    operation_id="vaults_api_copies_decline_copy",
)
def decline_copy(request: HttpRequest, copy_id: UUID, report: bool = False) -> endings.Answer:
    """With `report`, a copy that had ended before answers 200, and says how."""
    earlier = actions.decline_copy(actor=actor_of(request), copy_id=copy_id)
    return endings.answer("copy", earlier, report=report)


@router.delete(
    "/copies/{uuid:copy_id}", response=endings.RESPONSES, operation_id="vaults_api_copies_revoke_copy"
)
def revoke_copy(request: HttpRequest, copy_id: UUID, report: bool = False) -> endings.Answer:
    """With `report`, a copy that had ended before answers 200, and says how."""
    earlier = actions.revoke_copy(actor=actor_of(request), copy_id=copy_id)
    return endings.answer("copy", earlier, report=report)
