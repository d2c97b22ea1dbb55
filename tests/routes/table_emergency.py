from teams.models import Role
from tests.routes.rules import (
    ALLOWED,
    HIDDEN,
    Route,
    all_of,
    confirmed,
    someone_elses,
    unlocked,
    when_unlocked,
)

admins_here = when_unlocked(
    lambda caller: ALLOWED if caller.role >= Role.ADMIN and not caller.outsider else HIDDEN
)
TERMS = {"contact": "{bystander}", "vaults": ["{personal_vault}"], "wait_days": 7, "bundle": {}}

ROUTES = [
    Route(
        "POST /v1/emergency-access",
        all_of(confirmed, lambda caller: HIDDEN if caller.outsider else ALLOWED),
        TERMS,
    ),
    Route("DELETE /v1/emergency-access/{emergency_access}", someone_elses),
    Route("GET /emergency-access", unlocked),
    Route("GET /emergency-access/new", confirmed),
    Route("GET /emergency-access/{emergency_access}", someone_elses),
    Route("POST /emergency-access/{emergency_access}/request", admins_here),
    Route("POST /emergency-access/{emergency_access}/refuse", someone_elses),
    Route("POST /emergency-access/{emergency_access}/approve", someone_elses),
]
