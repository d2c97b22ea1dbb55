"""The cookies of a session.

A page must be able to sign out or lock with no network, but its scripts cannot touch the session cookie. So a
browser's session also needs two tags, which they can destroy and nobody at that browser can make again. Its
session cookie holds the bearer token wrapped, or that could be presented without the tags.

A program, or a browser that signed in under version 0.1.0, has the bare token as its only cookie.
"""

import secrets

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.crypto import constant_time_compare

from accounts.callers import Caller
from accounts.models import User
from accounts.wrapped_bearers import unwrap, wrap
from argon_core.row_tags import tag_of

_SECURE = settings.ARGON_PUBLIC_URL.startswith("https:")
# The prefix keeps sibling subdomains from planting a cookie; browsers allow it over HTTPS only.
_PREFIX = "__Host-" if _SECURE else ""
SESSION_COOKIE = f"{_PREFIX}argon_session"
SIGNED_IN_COOKIE = f"{_PREFIX}argon_signed_in"
UNLOCKED_COOKIE = f"{_PREFIX}argon_unlocked"
DEVICE_COOKIE = f"{_PREFIX}argon_device"
DEVICE_SECONDS = 365 * 24 * 3600
# The value that a page writes over a tag cookie, to sign out or lock. Sessions without tags obey it too.
ENDED = "ended"
_WRAPPED = "argon_browser_"


def remember(request: HttpRequest, response: HttpResponse, caller: Caller) -> None:
    cookie = caller.bearer
    # Only browsers get tags. Every browser sends this header, and no script can remove it.
    if "Sec-Fetch-Site" in request.headers:
        cookie = _WRAPPED + wrap("browser", caller.bearer)
        _give_tag(response, SIGNED_IN_COOKIE, caller)
        _give_tag(response, UNLOCKED_COOKIE, caller)
    response.set_cookie(SESSION_COOKIE, cookie, secure=_SECURE, httponly=True, samesite="Lax")
    response.set_signed_cookie(
        DEVICE_COOKIE,
        secrets.token_hex(16),
        salt=str(caller.user.id),
        max_age=DEVICE_SECONDS,
        secure=_SECURE,
        httponly=True,
        samesite="Strict",
    )


def remember_unlocking(request: HttpRequest, response: HttpResponse, caller: Caller) -> None:
    if _needs_tags(request) and bearer_in(request) == caller.bearer:
        _give_tag(response, UNLOCKED_COOKIE, caller)


def forget(response: HttpResponse) -> None:
    _delete(response, SESSION_COOKIE, SIGNED_IN_COOKIE, UNLOCKED_COOKIE)


def bearer_in(request: HttpRequest) -> str:
    cookie = request.COOKIES.get(SESSION_COOKIE, "")
    return unwrap("browser", cookie.removeprefix(_WRAPPED)) if _needs_tags(request) else cookie


def is_marked(request: HttpRequest, name: str) -> bool:
    return request.COOKIES.get(name) == ENDED


def lacks_tag(request: HttpRequest, name: str, caller: Caller) -> bool:
    if not _needs_tags(request):
        return is_marked(request, name)
    return not constant_time_compare(request.COOKIES.get(name, ""), _tag(name, caller))


def clear_marks(request: HttpRequest, response: HttpResponse) -> None:
    """Deletes the cookies that a page marked as ended, which shows the page that the server has seen them."""
    if is_marked(request, SIGNED_IN_COOKIE):
        forget(response)
    elif is_marked(request, UNLOCKED_COOKIE):
        _delete(response, UNLOCKED_COOKIE)


def _needs_tags(request: HttpRequest) -> bool:
    return request.COOKIES.get(SESSION_COOKIE, "").startswith(_WRAPPED)


def _tag(name: str, caller: Caller) -> str:
    """Computes the value of a tag cookie. The unlocked tag changes after each locking."""
    if name == SIGNED_IN_COOKIE:
        return tag_of("signed-in", caller.bearer).hex()
    return tag_of("unlocked", caller.bearer, bytes(caller.own_session.unlock_nonce or b"")).hex()


def _give_tag(response: HttpResponse, name: str, caller: Caller) -> None:
    response.set_cookie(name, _tag(name, caller), secure=_SECURE, samesite="Lax")


def _delete(response: HttpResponse, *names: str) -> None:
    """Deletes cookies, except those that this response sets: the request may have signed in or unlocked."""
    for name in names:
        if name not in response.cookies:
            response.delete_cookie(name, samesite="Lax")


def known_device(request: HttpRequest, address: str) -> str:
    """Returns this browser's device id if it has signed in to that account before, and otherwise "".

    The cookie is tied to the user's id, so signing in to an earlier holder of the address does not count.
    """
    user_id = User.objects.filter(email=address).values_list("id", flat=True).first()
    return (
        request.get_signed_cookie(DEVICE_COOKIE, default="", salt=str(user_id), max_age=DEVICE_SECONDS) or ""
    )
