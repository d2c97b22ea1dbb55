"""Mail that says something is waiting. It never says what an entry is called."""

from collections.abc import Iterable
from uuid import UUID

from django.conf import settings

from accounts.actions import mail
from accounts.models import User


def notify(team_id: UUID, user_ids: Iterable[UUID], subject: str, text: str, *, page: str) -> None:
    if not mail.works(team_id):
        return
    link = mail.Link("Open Argon", settings.ARGON_PUBLIC_URL + page)
    for address in User.objects.filter(id__in=list(user_ids)).values_list("email", flat=True):
        if address:
            mail.queue(team_id=team_id, recipient=address, subject=subject, text=text, link=link)
