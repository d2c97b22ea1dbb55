"""The server's audit keys, which all come from the root secret."""

import base64
from functools import lru_cache

from argon_client.audit.record import Signer
from argon_core import root_secret

DETAILS_LABEL = "audit/details"


@lru_cache(maxsize=4)
def _signer(authority_seed: bytes, signing_seed: bytes) -> Signer:
    return Signer(authority_seed=authority_seed, signing_seed=signing_seed)


def signer() -> Signer:
    return _signer(root_secret.derive("audit/authority"), root_secret.derive("audit/signing"))


def authority_key() -> str:
    return base64.b64encode(signer().authority_key).decode()
