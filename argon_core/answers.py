import orjson
from django.http import HttpResponse


def verbatim_json(document: object) -> HttpResponse:
    """Skips the route's schema: for signed documents, and for the busiest and the largest answers."""
    return HttpResponse(orjson.dumps(document), content_type="application/json")
