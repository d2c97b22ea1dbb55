"""Response headers that Django's own middleware does not set."""

from collections.abc import Callable

from csp.utils import build_policy
from django.http import HttpRequest, HttpResponse, HttpResponseBase

Handler = Callable[[HttpRequest], HttpResponseBase]

HEADERS = {
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Permissions-Policy": "camera=(self), geolocation=(), microphone=(), payment=(), usb=()",
    "X-Frame-Options": "DENY",
    "X-Robots-Tag": "noindex",
}


def security_headers(get_response: Handler) -> Handler:
    # The policy has no nonce, so it is built once, and not for each response as django-csp's middleware does.
    headers = {"Content-Security-Policy": build_policy(), **HEADERS}

    def middleware(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        for name, value in headers.items():
            response.headers.setdefault(name, value)
        if isinstance(response, HttpResponse) and (length := len(response.content)):
            # Without it gunicorn sends chunks, and the last one in a packet of its own.
            response.headers.setdefault("Content-Length", str(length))
        return response

    return middleware
