"""What a client needs to see for itself that a member was given the keys that the server says they hold."""

from collections.abc import Collection
from typing import Annotated
from uuid import UUID

from pydantic import Field

from accounts.keys import handout, staleness
from accounts.schemas import KeyMaterial
from argon_core.fields import Binary
from teams.models import Membership


class Holdings(KeyMaterial):
    """`envelopes` are the member's own."""

    statement: Annotated[
        Binary | None, Field(description="That of their invite, while it holds their keys in their place.")
    ]


def holdings_of(membership: Membership, subject_ids: Collection[UUID]) -> Holdings:
    held = staleness.held_by([membership.user_id]).filter(key__subject_id__in=subject_ids)
    material = handout.material(
        membership.team_id, handout.envelopes_out(held), subjects=[membership.user_id, membership.holder_id]
    )
    invite = membership.pending_invite
    return Holdings(**dict(material), statement=bytes(invite.statement) if invite else None)
