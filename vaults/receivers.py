from uuid import UUID

from django.dispatch import receiver

from audit.trail import Trail
from teams.signals import access_reduced
from vaults.actions.ending_invites import void_unbacked_invites


@receiver(access_reduced)
def _void_invites(*, trail: Trail, demoted_id: UUID | None, **_: object) -> None:
    void_unbacked_invites(trail, demoted_id=demoted_id)
