from collections.abc import Callable
from urllib.parse import urlencode

from django.contrib.auth.models import AnonymousUser
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import reverse
from django.utils import timezone

from accounts import callers
from accounts.actions.sessions import refuse_expired
from accounts.callers import Caller
from accounts.cookies import SESSION_COOKIE
from argon_core.errors import Refusal, SignInNeeded
from argon_core.gates import Gate, gate_of
from audit.actor import Actor, anonymous

REMEDY_PAGES = {
    "sign_in_needed": "sign_in",
    "locked": "unlock",
    "reauthentication_needed": "unlock",
    "second_factor_required": "factor_required",
}


class SecondFactorRequired(Refusal):
    status = 403
    code = "second_factor_required"


def is_api(request: HttpRequest) -> bool:
    return request.path.startswith("/v1/")


def require(gate: Gate, caller: Caller | None) -> None:
    if gate is Gate.PUBLIC:
        return
    if not caller or not caller.session:
        raise SignInNeeded("Sign in to continue.")
    if gate is not Gate.SIGNED_IN and not caller.unlocked:
        raise SignInNeeded("Argon is locked. Enter your master password.", code="locked")
    if gate is Gate.UNLOCKED and caller.session.lacks_factor:
        raise SecondFactorRequired("Your team requires a second factor. Add one in the browser.")


class SessionMiddleware:
    """Identifies the caller, and closes every page that is not marked otherwise."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        origin = anonymous(request)
        caller = _identify(request, origin)
        vars(request).update(
            caller=caller,
            user=caller.user if caller else AnonymousUser(),
            actor=caller.acting(origin) if caller else origin,
        )
        return self.get_response(request)

    def process_view(
        self, request: HttpRequest, view: Callable[..., object], *arguments: object
    ) -> HttpResponse | None:
        if is_api(request):
            return None  # The API has gates of its own, closed by default too.
        try:
            require(gate_of(view), callers.optional_caller(request))
        except Refusal as refusal:
            return send_to_remedy(request, refusal)
        return None


def _identify(request: HttpRequest, origin: Actor) -> Caller | None:
    scheme, _, bearer = request.headers.get("Authorization", "").partition(" ")
    if not is_api(request) or scheme.lower() != "bearer":
        bearer = request.COOKIES.get(SESSION_COOKIE, "")
    elif not bearer.startswith(callers.SESSION_PREFIX):
        token = callers.find_token(bearer, origin)
        return Caller(token.user, bearer, token=token) if token else None
    session = callers.find_session(bearer, origin) if bearer else None
    if not session:
        return None
    if session.expires_at <= timezone.now():
        refuse_expired(origin=origin, session=session)
        return None
    callers.note_activity(session)
    return Caller(session.user, bearer, session=session)


def send_to_remedy(request: HttpRequest, refusal: Refusal) -> HttpResponse:
    """For a page that was refused with one of the codes in REMEDY_PAGES."""
    page = reverse(REMEDY_PAGES[refusal.code])
    if request.method == "GET" and request.path != "/":
        page += "?" + urlencode({"next": request.get_full_path()})
    if "HX-Request" in request.headers:
        # No redirect: the page asks for the password in place, and keeps what was typed.
        return HttpResponse(refusal.message, status=refusal.status, headers={"Argon-Refusal": refusal.code})
    return HttpResponseRedirect(page)
