from uuid import UUID

from django.dispatch import receiver

from audit import signals
from vaults.models import Vault


@receiver(signals.vaults)
def name_vaults(team_id: UUID, **_: object) -> dict[UUID, str]:
    return dict(Vault.objects.filter(team=team_id, personal=False).values_list("id", "name"))
