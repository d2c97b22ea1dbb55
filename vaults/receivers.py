from uuid import UUID

from django.dispatch import receiver

from accounts.models import User
from audit.trail import Trail
from teams.signals import access_reduced
from vaults.actions.access_requests import lapse_requests_of
from vaults.actions.ending_invites import void_unbacked_invites
from vaults.actions.service_accounts import flag_tokens_made_by
from vaults.actions.shares import end_shares_of
from vaults.models import Ending
from vaults.signals import account_resetting, member_leaving


@receiver(access_reduced)
def _void_invites(*, trail: Trail, demoted_id: UUID | None, **_: object) -> None:
    void_unbacked_invites(trail, demoted_id=demoted_id)


@receiver(access_reduced)
def _flag_tokens_after_demotion(*, trail: Trail, demoted_id: UUID | None, **_: object) -> None:
    if demoted_id:
        flag_tokens_made_by(trail, demoted_id)


@receiver(member_leaving)
def _flag_tokens_after_removal(*, trail: Trail, user: User, **_: object) -> None:
    flag_tokens_made_by(trail, user.id)


@receiver(member_leaving)
def _end_shares_and_requests(*, trail: Trail, user: User, **_: object) -> None:
    end_shares_of(trail, user.id, as_maker=Ending.MAKER_LEFT, as_recipient=Ending.RECIPIENT_LEFT)
    lapse_requests_of(trail, user.id)


@receiver(account_resetting)
def _end_what_the_old_key_began(*, trail: Trail, user: User, **_: object) -> None:
    end_shares_of(trail, user.id, as_maker=Ending.MAKER_RESET, as_recipient=Ending.RECIPIENT_RESET)
    lapse_requests_of(trail, user.id)
