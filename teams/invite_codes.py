"""An invite's code follows from its id and the root secret, so it can be sent again without being stored."""

from uuid import UUID

from django.conf import settings

from argon_client.format.typed_secrets import ALPHABET, as_meant, in_fours
from argon_core import root_secret

# 120 bits. Also shorter than an access key, so that the two are told apart.
_LENGTH = 24


def code_for(invite_id: UUID) -> str:
    code = "".join(ALPHABET[byte % 32] for byte in root_secret.keyed_hash("invite-code", invite_id.bytes))
    return in_fours(code[:_LENGTH])


def link_for(invite_id: UUID) -> str:
    """The code is in the fragment, which keeps it out of proxies' logs."""
    return f"{settings.ARGON_PUBLIC_URL}/join#{code_for(invite_id)}"


def hash_code(typed: str) -> bytes:
    return root_secret.keyed_hash("invite", as_meant(typed).encode(errors="replace"))
