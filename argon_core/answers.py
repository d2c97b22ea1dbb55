"""Answers that get special treatment: no validation, or a receipt of any size."""

import orjson
from django.http import HttpRequest, HttpResponse


def verbatim_json(document: object) -> HttpResponse:
    """Returns a JSON response without passing it through the route's schema.

    Use it for signed documents, and for the busiest and the largest answers.
    """
    return HttpResponse(orjson.dumps(document), content_type="application/json")


def keep_whole(request: HttpRequest) -> None:
    """Has this request's receipt hold its answer whatever the size. It is for what the server has no more."""
    vars(request)["is_kept_whole"] = True


def is_kept_whole(request: HttpRequest) -> bool:
    return "is_kept_whole" in vars(request)
