"""Answers for requests that no view answered: a page, or JSON under /v1."""

import sys

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse
from django.views import defaults

from accounts.middleware import is_api
from argon_core.errors import Invalid, Refusal
from argon_site.refusals import answer


class NoSuchRoute(Refusal):
    status = 404
    code = "not_found"


class Unavailable(Refusal):
    status = 503
    code = "unavailable"


class Fault(Refusal):
    status = 500
    code = "fault"


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    return answer(request, Invalid("The request is malformed, or is not meant for this server."))


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if is_api(request):
        return answer(request, NoSuchRoute("The API has no such route."))
    return defaults.page_not_found(request, exception)


def server_error(request: HttpRequest) -> HttpResponse:
    if isinstance(sys.exception(), OperationalError | InterfaceError):
        response = answer(request, Unavailable("The database is not answering. Try again in a moment."))
        response["Retry-After"] = 5
        return response
    if is_api(request):
        return answer(
            request,
            Fault("The server ran into a fault. Try again, and tell whoever runs it if this goes on."),
        )
    return defaults.server_error(request)
