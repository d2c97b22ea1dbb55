from celery import shared_task

from vaults.actions import expiry, files, offboarding, retention


@shared_task
def end_expired_access() -> None:
    expiry.sweep_every_team()


@shared_task
def clear_abandoned_uploads() -> None:
    files.clear_abandoned_uploads()


@shared_task
def close_lapsed_accounts() -> None:
    offboarding.close_lapsed_accounts()


@shared_task
def delete_expired_trash_and_versions() -> None:
    retention.delete_expired()


SCHEDULE = {
    "Delete expired trash and versions": {"task": delete_expired_trash_and_versions.name, "schedule": 3600},
    "Remove expired grants and invites": {"task": end_expired_access.name, "schedule": 60},
    "Clear broken uploads": {"task": clear_abandoned_uploads.name, "schedule": 3600},
    "Close the accounts of former members": {"task": close_lapsed_accounts.name, "schedule": 3600},
}
