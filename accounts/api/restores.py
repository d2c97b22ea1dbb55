"""What a device needs in order to accept that the server was restored from a backup."""

from datetime import datetime
from typing import Annotated

from django.http import HttpRequest
from ninja import Router
from pydantic import Field

from accounts.actions import restores
from accounts.api.auth import PERSON_OR_SERVICE
from argon_core.fields import Schema
from audit.actor import actor_of
from audit.epochs import last_restore

router = Router(tags=["Keys"], auth=PERSON_OR_SERVICE)


class Restore(Schema):
    restored_at: Annotated[datetime | None, Field(description="Null if the audit log records no restore.")]


@router.get("/restore", response=Restore)
def restore(request: HttpRequest) -> Restore:
    """When the server was last restored from a backup."""
    return Restore(restored_at=last_restore(actor_of(request).team_id))


@router.post("/restore/accept", response={204: None})
def accept_restore(request: HttpRequest) -> None:
    """Records that a device is about to forget the newer keys and entries that it has seen."""
    restores.record_acceptance(actor=actor_of(request))
