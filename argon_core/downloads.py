"""Lets a page ask whether a download would succeed, before the browser starts it.

A browser saves whatever a download answers, and tells the page nothing. So the page first sends the same
request through htmx, where a lock, a refusal or a mistake in a form is handled as on any other request.
"""

from django.http import HttpRequest, HttpResponse


def only_asks(request: HttpRequest) -> bool:
    return "HX-Request" in request.headers


def go_ahead(request: HttpRequest) -> HttpResponse:
    """Tells the page to start the download. Return it after every check, and before anything is recorded."""
    return HttpResponse(status=204, headers={"Argon-Download": request.get_full_path()})
