from celery import shared_task
from django.db import transaction

from accounts.mail.delivery import send_due


@shared_task(name="accounts.tasks.send_mail")
def send_mail() -> None:
    if not send_due():
        send_soon()  # The rest goes to the back of the queue, so that other jobs have their turn.


def send_soon() -> None:
    """Asks a worker to empty the outbox, once the present transaction has committed."""
    transaction.on_commit(send_mail.delay)
