from teams.models import Role
from tests.routes.rules import Route, confirmed, role_here, unlocked
from tests.routes.table_team_api import INVITE, TOKEN

ROUTES = [
    Route("GET /team/members/{bystander}/reset", role_here(Role.ADMIN)),
    Route("GET /v1/members/{bystander}/reset", role_here(Role.ADMIN)),
    Route("POST /v1/members/{bystander}/reset", role_here(Role.ADMIN), INVITE),
    Route("GET /security/earlier-vaults", unlocked),
    Route("POST /v1/me/earlier-vaults/key", confirmed, TOKEN),
    Route("POST /v1/me/earlier-vaults", confirmed, TOKEN | {"bundle": {}}),
]
