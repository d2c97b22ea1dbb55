from typing import Any

from django.contrib.auth.backends import BaseBackend

from teams.models import Role

LOWEST_ROLE = {
    "teams.belong": Role.MEMBER,
    "audit.read_log": Role.AUDITOR,
    "teams.manage_people": Role.MANAGER,
    "teams.administer": Role.ADMIN,
    "teams.own": Role.OWNER,
}


class RoleBackend(BaseBackend):
    """Answers `user.has_perm` from the role, for templates and for the apps below this one."""

    def has_perm(self, user_obj: Any, perm: str, obj: Any = None) -> bool:
        membership = getattr(user_obj, "membership", None)
        return membership is not None and perm in LOWEST_ROLE and membership.role >= LOWEST_ROLE[perm]
