"""Who may read the log and change its settings. A higher app's backend answers for the permissions."""

from collections.abc import Callable

from django.contrib.auth import get_user_model
from django.contrib.auth.models import AnonymousUser
from django.http import HttpRequest

from argon_core.errors import Forbidden, Unconfirmed
from audit.actor import Actor, actor_of

READ_LOG = "audit.read_log"
ADMINISTER = "teams.administer"
# Added to a permission, this asks whether the user's assigned role has it. It only chooses a refusal's words.
ONCE_CONFIRMED = ":once_confirmed"

REFUSALS = {
    READ_LOG: "Only Auditors and the roles above them can read the audit log.",
    ADMINISTER: "Only Admins and the Owner can do that.",
}


def permitted(request: HttpRequest, permission: str = READ_LOG) -> Actor:
    """For pages and routes, whose user was read from the database for this request."""
    _check(request.user.has_perm, permission)
    return actor_of(request)


def require(actor: Actor, permission: str) -> None:
    """For actions, which read the user again once they hold the team's lock."""
    user = get_user_model().objects.filter(pk=actor.id).first() if actor.id else None
    _check((user or AnonymousUser()).has_perm, permission)


def _check(has_perm: Callable[[str], bool], permission: str) -> None:
    if not has_perm(permission):
        raise Unconfirmed() if has_perm(permission + ONCE_CONFIRMED) else Forbidden(REFUSALS[permission])
