"""Invite codes.

Each is derived from its row and the root secret, so it can be resent without being stored.
"""

from uuid import UUID

from django.conf import settings

from argon_client.format.framing import frame
from argon_client.format.typed_secrets import ALPHABET, as_meant, in_fours
from argon_core import root_secret
from teams.models import Invite

# 120 bits. Also shorter than an access key, so that the two are told apart.
_LENGTH = 24


def new_code(invite: Invite) -> str:
    """Derives an invite's code from its id, team, member and maker.

    Clients choose ids, so the id alone would give the same code to whoever made an invite with it.
    """
    terms = frame(invite.id, invite.team_id, invite.member_id, invite.member_generation, invite.created_by_id)
    return _spell(root_secret.keyed_hash("bound-invite-code", terms))


def code_for(invite: Invite, reader_id: UUID) -> str:
    """Returns an invite's code, or "" if the row was forged or it is a reset that someone else made.

    The code of a reset is enough to become that member. A role can be written into the database, so no role
    is enough to see it.
    """
    if not invite.is_vouched_for or (invite.is_reset and invite.created_by_id != reader_id):
        return ""
    code = new_code(invite)
    if hash_code(code) == bytes(invite.code_hash):
        return code
    # Version 0.1.0 made this invite, and derived its code from the id alone.
    return _spell(root_secret.keyed_hash("invite-code", invite.id.bytes))


def link_with(code: str) -> str:
    """Returns the link for joining. The code is in the fragment, which keeps it out of proxies' logs."""
    return code and f"{settings.ARGON_PUBLIC_URL}/join#{code}"


def hash_code(typed: str) -> bytes:
    return root_secret.keyed_hash("invite", as_meant(typed).encode(errors="replace"))


def _spell(digest: bytes) -> str:
    return in_fours("".join(ALPHABET[byte % 32] for byte in digest[:_LENGTH]))
