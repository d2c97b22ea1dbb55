from html import unescape

from django.utils.html import strip_tags


def read(person, path):
    """The words of a page, without its sidebar."""
    response = person.pages.get(path)
    assert response.status_code == 200
    page = response.content.decode().partition("<main")[2].partition("</main>")[0]
    return " ".join(unescape(strip_tags(page)).split())
