"""Tells someone who acts on a copy or a link that it had ended before, and how."""

from typing import Annotated

from django.http import HttpResponse
from pydantic import Field

from argon_core.fields import Schema
from vaults.models import Ending

_HOW = {
    Ending.ACCEPTED: "had already been accepted",
    Ending.DECLINED: "had already been declined",
    Ending.REVOKED: "had already been revoked",
    Ending.EXPIRED: "had already expired",
    Ending.USED_UP: "had already been used up. Whoever opened it keeps what they saw",
}


class EndedEarlier(Schema):
    ending: Ending
    message: Annotated[str, Field(description="Fit to show.")]


RESPONSES = {204: None, 200: EndedEarlier}
Answer = EndedEarlier | HttpResponse


def answer(noun: str, earlier: Ending | None, *, report: bool) -> Answer:
    """Answers a request to end a share. Only a caller who asks for the report gets anything but 204."""
    if earlier and report:
        how = _HOW.get(earlier) or f"had already ended: {earlier.label.lower()}"
        return EndedEarlier(ending=earlier, message=f"This {noun} {how}.")
    return HttpResponse(status=204)
