from ipaddress import ip_network

from accounts.models import MailServer, OutgoingMail
from tests.accounts.mail.steps import PAGE, queue, save, send_test
from tests.browser.lost_answers.changes import Change, choose, confirm, each_of, fill, play, press


def an_smtp_server(scene):
    scene["smtp"] = scene.fixture("smtp")
    scene.fixture("settings").ARGON_OUTBOUND_NETWORKS = [ip_network(scene["smtp"].host)]


def saved_mail(scene):
    an_smtp_server(scene)
    save(scene["owner"], scene["smtp"])


def confirmed_mail(scene):
    saved_mail(scene)
    send_test(scene["owner"])


def a_failed_message(scene):
    confirmed_mail(scene)
    OutgoingMail.objects.all().delete()
    queue(scene.cast.team)
    unsent().update(last_error="554 Not today", attempts=9, next_attempt_at=None)


def unsent():
    return OutgoingMail.objects.filter(recipient="someone@example.com")


def retrying(route, button):
    return Change(
        route=route,
        given=a_failed_message,
        at=PAGE,
        send=[press(button)],
        shows="Trying again.",
        event="mail_retried",
        holds=lambda scene: unsent().get().next_attempt_at,
    )


CHANGES = [
    Change(
        route=f"POST {PAGE}",
        given=an_smtp_server,
        at=PAGE,
        prepare=[
            fill("Host", "{smtp.host}"),
            choose("Encryption", "None"),
            fill("Port", "{smtp.port}"),
            fill("Sender address", "first@example.com"),
        ],
        send=[press("Save")],
        alter=[fill("Sender address", "second@example.com")],
        shows="Mail is not confirmed.",
        event="mail_settings_changed",
        holds=lambda scene: MailServer.objects.get().sender == "first@example.com",
    ),
    Change(
        route=f"POST {PAGE}",
        given=saved_mail,
        at=PAGE,
        prepare=[fill("Send a test message to", "first@example.com")],
        send=[press("Send test message")],
        alter=[fill("Send a test message to", "second@example.com")],
        shows="The mail server accepted a test message for first@example.com.",
        event="mail_tested",
        holds=lambda scene: [message["To"] for message in scene["smtp"].messages] == ["first@example.com"],
    ),
    Change(
        route=f"POST {PAGE}/off",
        given=saved_mail,
        at=PAGE,
        send=[press("Turn off mail"), confirm("Turn off")],
        shows="Mail is turned off.",
        event="mail_turned_off",
        holds=lambda scene: not MailServer.objects.exists(),
    ),
    retrying(f"POST {PAGE}/retry", "Retry all"),
    retrying(f"POST {PAGE}/{{mail}}/retry", "Retry"),
    Change(
        route=f"POST {PAGE}/{{mail}}/discard",
        given=a_failed_message,
        at=PAGE,
        send=[press("Discard"), confirm("Discard")],
        shows="The message is discarded.",
        event="mail_discarded",
        holds=lambda scene: not unsent().exists(),
    ),
]


@each_of(CHANGES)
def test_a_lost_answer_leaves_one_effect_and_a_true_screen(scene, change):
    play(scene, change)
