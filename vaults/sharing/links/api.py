"""The routes for links. A holder sends the token in the body, so that no URL in any log leads to a link."""

from datetime import datetime
from typing import Annotated
from uuid import UUID

from django.http import HttpRequest, HttpResponse
from ninja import Router
from pydantic import Field

from argon_core.answers import keep_whole
from argon_core.fields import Binary, Bytes32, Schema
from audit.actor import actor_of
from vaults.actions.files import MOST_CHUNKS
from vaults.api.files import BINARY
from vaults.sharing import endings
from vaults.sharing.links import actions, opening
from vaults.sharing.schemas import LinkStretching, NewLink

router = Router(tags=["Links"])


class Holding(Schema):
    token: Bytes32


class Proving(Holding):
    proof: Bytes32


class ChunkRequest(Holding):
    ticket: Annotated[Binary, Field(max_length=128)]
    index: Annotated[int, Field(ge=0, lt=MOST_CHUNKS)]


class LinkFacts(Schema):
    maker: str
    team: str
    expires_at: datetime
    openings_left: int | None
    stretching: Annotated[LinkStretching | None, Field(description="Given if it has a password.")]


class LinkOpening(Schema):
    release: Binary
    payload: Binary
    ticket: Annotated[Binary | None, Field(description="Fetches the link's file for an hour.")]


@router.post("/links", response={204: None}, operation_id="vaults_api_links_create_link")
def create_link(request: HttpRequest, body: NewLink) -> None:
    """From an entry, it needs WRITE. Safe to send twice."""
    actions.create_link(actor=actor_of(request), new=body)


@router.delete(
    "/links/{uuid:link_id}", response=endings.RESPONSES, operation_id="vaults_api_links_revoke_link"
)
def revoke_link(request: HttpRequest, link_id: UUID, report: bool = False) -> endings.Answer:
    """For its maker and, unless it comes from a personal vault, for Admins.

    With `report`, a link that had ended before answers 200, and says how.
    """
    earlier = actions.revoke_link(actor=actor_of(request), link_id=link_id)
    return endings.answer("link", earlier, report=report)


@router.post("/links/look", auth=None, response=LinkFacts, operation_id="vaults_api_links_look_at_link")
def look_at_link(request: HttpRequest, body: Holding) -> LinkFacts:
    """Uses nothing up. A link that does not work answers 410."""
    link = opening.look_at_link(token=body.token)
    return LinkFacts(
        maker=link.maker.name,
        team=link.team.name,
        expires_at=link.expires_at,
        openings_left=link.most_openings and link.most_openings - link.openings,
        stretching=link.stretching,
    )


@router.post("/links/open", auth=None, response=LinkOpening, operation_id="vaults_api_links_open_link")
def open_link(request: HttpRequest, body: Proving) -> LinkOpening:
    """Counts one opening. A wrong password counts none, and is throttled."""
    opened = opening.open_link(origin=actor_of(request), token=body.token, proof=body.proof)
    if opened.is_last:
        keep_whole(request)
    return LinkOpening(release=opened.release, payload=opened.payload, ticket=opened.ticket)


@router.post(
    "/links/chunk",
    auth=None,
    openapi_extra={"responses": {200: BINARY}},
    operation_id="vaults_api_links_read_link_chunk",
)
def read_link_chunk(request: HttpRequest, body: ChunkRequest) -> HttpResponse:
    data = opening.read_link_chunk(
        origin=actor_of(request), token=body.token, ticket=body.ticket, index=body.index
    )
    return HttpResponse(data, content_type="application/octet-stream")
