"""Signal receivers that end expired service accounts, and flag those whose maker is demoted or removed."""

from uuid import UUID

from django.dispatch import receiver

from accounts.models import Token, User
from audit.trail import Trail
from teams import events
from teams.actions.service_accounts import end_service_account, flag_tokens_made_by
from teams.signals import access_reduced, member_leaving, service_account_expired


@receiver(access_reduced)
def _flag_tokens_after_demotion(*, trail: Trail, demoted_id: UUID | None, **_: object) -> None:
    if demoted_id:
        flag_tokens_made_by(trail, demoted_id)


@receiver(member_leaving)
def _flag_tokens_after_removal(*, trail: Trail, user: User, **_: object) -> None:
    flag_tokens_made_by(trail, user.id)


@receiver(service_account_expired)
def _end_expired(*, trail: Trail, token: Token, **_: object) -> None:
    end_service_account(trail, token, events.SERVICE_EXPIRED)
