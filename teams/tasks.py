from celery import shared_task

from accounts.models import MailServer, OutgoingMail
from teams.actions import removal
from teams.models import Team


@shared_task
def erase_mail_of_deleted_teams() -> None:
    """Deletes the mail settings and the outbox of deleted teams.

    A working mail server is kept until the members have been told, or sending has been given up.
    """
    deleted = Team.objects.filter(deleted_at__isnull=False).values("id")
    sending = OutgoingMail.objects.filter(next_attempt_at__isnull=False).values("team_id")
    MailServer.objects.filter(team_id__in=deleted).exclude(
        team_id__in=sending, confirmed_at__isnull=False
    ).delete()
    OutgoingMail.objects.filter(team_id__in=deleted).exclude(
        team_id__in=MailServer.objects.values("team_id")
    ).delete()


@shared_task(name="vaults.tasks.close_lapsed_accounts")
def close_lapsed_accounts() -> None:
    removal.close_lapsed_accounts()


SCHEDULE = {
    "Erase the mail settings of deleted teams": {"task": erase_mail_of_deleted_teams.name, "schedule": 3600},
    "Close the accounts of former members": {"task": close_lapsed_accounts.name, "schedule": 3600},
}
