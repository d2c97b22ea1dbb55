from celery import shared_task

from accounts.actions import mail_delivery, sessions
from accounts.factors import challenges


@shared_task
def expire_sessions() -> None:
    sessions.expire_sessions()
    challenges.forget_old()


@shared_task
def report_throttling() -> None:
    sessions.report_throttling()


@shared_task
def send_mail() -> None:
    mail_delivery.send_due()


SCHEDULE = {
    "Send mail": {"task": send_mail.name, "schedule": 60},
    "Remove expired sessions": {"task": expire_sessions.name, "schedule": 3600},
    "Log throttled sign-ins": {"task": report_throttling.name, "schedule": 60},
}
