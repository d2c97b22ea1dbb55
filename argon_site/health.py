"""/healthz, answered ahead of everything else because a load balancer may use any host name or scheme."""

from django.conf import settings
from django.db import Error, connection
from django.http import HttpRequest, HttpResponse, HttpResponseBase

from argon_site.headers import Handler
from argon_site.runtime.data_dir import FILLING_MARKER


def answer_health_checks(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        if request.path != "/healthz":
            return get_response(request)
        problem = _problem()
        return HttpResponse(
            f"{problem or 'ok'}\n",
            status=503 if problem else 200,
            content_type="text/plain",
            headers={"Cache-Control": "no-store"},
        )

    return middleware


def _problem() -> str | None:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except Error:
        return "The database does not answer."
    return "The demo is being filled." if (settings.ARGON_DATA_DIR / FILLING_MARKER).exists() else None
