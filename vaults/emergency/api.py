from datetime import timedelta
from typing import Annotated, Literal
from uuid import UUID

from django.http import HttpRequest
from ninja import Router
from pydantic import Field

from accounts.reauthentication import require_recent_proof
from accounts.schemas import Bundle
from argon_core.fields import Schema
from audit.actor import actor_of
from vaults.emergency import actions
from vaults.schemas import BATCH

router = Router(tags=["Emergency access"])


class EmergencyTerms(Schema):
    contact: UUID
    vaults: Annotated[list[UUID], Field(min_length=1, max_length=BATCH)]
    wait_days: Annotated[Literal[1, 2, 3, 7, 14, 30], Field(description="How long a request can be refused.")]
    inactivity_days: Annotated[
        Literal[7, 14, 30, 60, 90] | None, Field(description="Null if only a request opens it.")
    ] = None
    bundle: Bundle


class EmergencyAccessOut(Schema):
    id: UUID


@router.post(
    "/emergency-access", response=EmergencyAccessOut, operation_id="vaults_api_emergency_name_contact"
)
def name_contact(request: HttpRequest, body: EmergencyTerms) -> EmergencyAccessOut:
    """Names a contact, or replaces their terms. Envelopes: each vault for the contact. Re-key afterwards."""
    require_recent_proof(request)
    access = actions.name_contact(
        actor=actor_of(request),
        contact_id=body.contact,
        vault_ids=body.vaults,
        wait=timedelta(days=body.wait_days),
        inactivity=timedelta(days=body.inactivity_days) if body.inactivity_days else None,
        bundle=body.bundle,
    )
    return EmergencyAccessOut(id=access.id)


@router.delete(
    "/emergency-access/{uuid:access_id}", response={204: None}, operation_id="vaults_api_emergency_revoke"
)
def revoke(request: HttpRequest, access_id: UUID) -> None:
    """By the owner, who re-keys afterwards, or by the contact."""
    actions.revoke(actor=actor_of(request), id=access_id)
