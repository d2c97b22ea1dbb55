import secrets

from django.conf import settings
from django.http import HttpRequest, HttpResponse

from accounts.callers import Caller
from accounts.models import User

_SECURE = settings.ARGON_PUBLIC_URL.startswith("https:")
# The prefix keeps sibling subdomains from planting a cookie; browsers allow it over HTTPS only.
_PREFIX = "__Host-" if _SECURE else ""
SESSION_COOKIE = f"{_PREFIX}argon_session"
DEVICE_COOKIE = f"{_PREFIX}argon_device"
DEVICE_SECONDS = 365 * 24 * 3600


def remember(response: HttpResponse, caller: Caller) -> None:
    response.set_cookie(SESSION_COOKIE, caller.bearer, secure=_SECURE, httponly=True, samesite="Lax")
    response.set_signed_cookie(
        DEVICE_COOKIE,
        secrets.token_hex(16),
        salt=str(caller.user.id),
        max_age=DEVICE_SECONDS,
        secure=_SECURE,
        httponly=True,
        samesite="Strict",
    )


def forget(response: HttpResponse) -> None:
    response.delete_cookie(SESSION_COOKIE, samesite="Lax")


def known_device(request: HttpRequest, address: str) -> str:
    """Names this browser if it has signed in to that account before. Having had its address is not enough."""
    user_id = User.objects.filter(email=address).values_list("id", flat=True).first()
    return (
        request.get_signed_cookie(DEVICE_COOKIE, default="", salt=str(user_id), max_age=DEVICE_SECONDS) or ""
    )
