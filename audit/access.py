"""Who may read the log and change its settings.

`teams.backends.RoleBackend` decides who has the permissions.
"""

from collections.abc import Callable

from django.contrib.auth import get_user_model
from django.contrib.auth.models import AnonymousUser
from django.http import HttpRequest

from argon_core.errors import Forbidden, Unconfirmed
from audit.actor import Actor, actor_of

READ_LOG = "audit.read_log"
ADMINISTER = "teams.administer"
# A suffix for a permission, which asks whether the user's assigned role would have it once they are
# confirmed. It is used only to choose a refusal's message.
ONCE_CONFIRMED = ":once_confirmed"

REFUSALS = {
    READ_LOG: "Only Auditors and the roles above them can read the audit log.",
    ADMINISTER: "Only Admins and the Owner can do that.",
}


def permitted(request: HttpRequest, permission: str = READ_LOG) -> Actor:
    """Returns the request's actor if they have the permission.

    Use it in pages and routes, whose user was read from the database for this request.
    """
    _check(request.user.has_perm, permission)
    return actor_of(request)


def require(actor: Actor, permission: str) -> None:
    """Reads the actor's user again, and refuses unless they have the permission.

    Use it in actions, once they hold the team's lock.
    """
    user = get_user_model().objects.filter(pk=actor.id).first() if actor.id else None
    _check((user or AnonymousUser()).has_perm, permission)


def _check(has_perm: Callable[[str], bool], permission: str) -> None:
    if not has_perm(permission):
        raise Unconfirmed() if has_perm(permission + ONCE_CONFIRMED) else Forbidden(REFUSALS[permission])
