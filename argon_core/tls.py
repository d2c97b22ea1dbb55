import ssl
from functools import lru_cache

import certifi


@lru_cache(maxsize=16)
def tls_context(ca_certificates: str) -> ssl.SSLContext:
    """Returns a TLS context.

    It trusts only the given authorities or, with none, the system's and Mozilla's.
    """
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    if ca_certificates:
        context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
        context.load_verify_locations(cadata=ca_certificates)
    else:
        context.load_default_certs()
        context.load_verify_locations(certifi.where())
    return context
