"""A JSON response that skips the API's validation."""

import orjson
from django.http import HttpResponse


def verbatim_json(document: object) -> HttpResponse:
    """Returns a JSON response without passing it through the route's schema.

    Use it for signed documents, and for the busiest and the largest answers.
    """
    return HttpResponse(orjson.dumps(document), content_type="application/json")
