from celery import shared_task

from accounts.actions import sessions
from accounts.factors import challenges
from accounts.mail.tasks import send_mail


@shared_task
def expire_sessions() -> None:
    sessions.expire_sessions()
    challenges.forget_old()


@shared_task
def report_throttling() -> None:
    sessions.report_throttling()


SCHEDULE = {
    "Send mail": {"task": send_mail.name, "schedule": 60},
    "Remove expired sessions": {"task": expire_sessions.name, "schedule": 3600},
    "Log throttled sign-ins": {"task": report_throttling.name, "schedule": 60},
}
