from django.urls import path

from teams.views import mail, settings

urlpatterns = [
    path("team/settings", settings.team_settings, name="team_settings"),
    path("team/settings/mail", mail.mail_settings, name="mail_settings"),
    path("team/settings/mail/off", mail.turn_off_mail, name="turn_off_mail"),
    path("team/settings/mail/retry", mail.retry_mail, name="retry_all_mail"),
    path("team/settings/mail/<uuid:message_id>/retry", mail.retry_mail, name="retry_mail"),
    path("team/settings/mail/<uuid:message_id>/discard", mail.discard_mail, name="discard_mail"),
]
