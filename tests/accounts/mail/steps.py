from html import unescape

from accounts import mail

PAGE = "/team/settings/mail"


def text_of(response):
    return " ".join(unescape(response.content.decode()).split())


def save(admin, server, **changes):
    settings = {"host": server.host, "port": server.port, "security": "none", "sender": "argon@example.com"}
    return admin.pages.post(PAGE, settings | changes)


def send_test(admin):
    """Gives the page that follows."""
    return text_of(admin.pages.post(PAGE, {"recipient": admin.email}, follow=True))


def queue(team_id, recipient="someone@example.com", **changes):
    assert mail.queue(team_id=team_id, recipient=recipient, **{"subject": "Hello", "text": "Hi"} | changes)
