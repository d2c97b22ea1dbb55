"""An invite's code follows from its id and the root secret, so it can be sent again without being stored."""

from uuid import UUID

from django.conf import settings

from argon_core import root_secret

_ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"
_LOOKALIKES = str.maketrans("OIL", "011", "-")
# 120 bits. Also shorter than an access key, so that the two are told apart.
_LENGTH = 24


def code_for(invite_id: UUID) -> str:
    code = "".join(_ALPHABET[byte % 32] for byte in root_secret.keyed_hash("invite-code", invite_id.bytes))
    return "-".join(code[start : start + 4] for start in range(0, _LENGTH, 4))


def link_for(invite_id: UUID) -> str:
    """The code is in the fragment, which keeps it out of proxies' logs."""
    return f"{settings.ARGON_PUBLIC_URL}/join#{code_for(invite_id)}"


def hash_code(typed: str) -> bytes:
    code = "".join(typed.split()).upper().translate(_LOOKALIKES)
    return root_secret.keyed_hash("invite", code.encode(errors="replace"))
