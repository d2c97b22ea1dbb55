from typing import Annotated
from uuid import UUID

from django.http import HttpRequest, HttpResponse
from ninja import Router
from pydantic import Field

from accounts.api.auth import PERSON_OR_SERVICE
from argon_core.fields import NewId, Schema
from audit.actor import actor_of
from vaults.actions import files

router = Router(tags=["Files"], auth=PERSON_OR_SERVICE)

BINARY = {"content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}}


class Upload(Schema):
    id: NewId
    chunks: Annotated[int, Field(ge=1, le=files.MOST_CHUNKS)]


@router.post("/files", response={204: None})
def start_upload(request: HttpRequest, body: Upload) -> None:
    """Send the chunks next, then name the file in a version. Until then it belongs to nothing."""
    files.start_upload(actor=actor_of(request), id=body.id, chunk_count=body.chunks)


@router.put(
    "/files/{uuid:file_id}/chunks/{int:index}", response={204: None}, openapi_extra={"requestBody": BINARY}
)
def put_chunk(request: HttpRequest, file_id: UUID, index: int) -> None:
    files.put_chunk(actor=actor_of(request), file_id=file_id, index=index, data=request.body)


@router.delete("/files/{uuid:file_id}", response={204: None})
def cancel_upload(request: HttpRequest, file_id: UUID) -> None:
    files.cancel_upload(actor=actor_of(request), file_id=file_id)


@router.get(
    "/entries/{uuid:entry_id}/files/{uuid:file_id}/chunks/{int:index}",
    openapi_extra={"responses": {200: BINARY}},
)
def read_chunk(request: HttpRequest, entry_id: UUID, file_id: UUID, index: int) -> HttpResponse:
    data = files.read_chunk(actor=actor_of(request), entry_id=entry_id, file_id=file_id, index=index)
    return HttpResponse(data, content_type="application/octet-stream")
