"""Who may read the log and change its settings. A higher app's backend answers for the permissions."""

from django.contrib.auth import get_user_model
from django.http import HttpRequest

from argon_core.errors import Forbidden
from audit.actor import Actor, actor_of

READ_LOG = "audit.read_log"
ADMINISTER = "teams.administer"

REFUSALS = {
    READ_LOG: "Only Auditors and the roles above them can read the audit log.",
    ADMINISTER: "Only Admins and the Owner can do that.",
}


def permitted(request: HttpRequest, permission: str = READ_LOG) -> Actor:
    """For pages and routes, whose user was read from the database for this request."""
    if not request.user.has_perm(permission):
        raise Forbidden(REFUSALS[permission])
    return actor_of(request)


def require(actor: Actor, permission: str) -> None:
    """For actions, which read the user again once they hold the team's lock."""
    user = get_user_model().objects.filter(pk=actor.id).first() if actor.id else None
    if not (user and user.has_perm(permission)):
        raise Forbidden(REFUSALS[permission])
