"""Opens each page in the route tables, which tests/routes keeps complete."""

from urllib.parse import urlsplit

import django.test
from django.urls import resolve
from django.utils import timezone

from accounts.models import Session
from teams.actions.setup import make_setup_link
from tests.accounts.authenticators import add_app
from tests.fixtures.browser import accessibility_faults
from tests.routes import world
from tests.routes.tables import TABLES, filled

SCREENS = {"light": {"width": 1280, "height": 800}, "dark": {"width": 390, "height": 800}}
BUSY = ".htmx-request, .spinner, [inert], entry-fields:empty"
SETTLED = f"() => ![...document.querySelectorAll('{BUSY}')].some((each) => each.checkVisibility())"
FOLLOW = "(path) => htmx.ajax('get', path, {push: 'true', headers: {'HX-Boosted': 'true'}})"
# Only a table may scroll sideways, inside its own frame.
TOO_WIDE = """() => [...document.querySelectorAll('html, body *:not(.table-scroll, input, textarea)')]
    .filter((each) => each.matches('html') || /auto|scroll/.test(getComputedStyle(each).overflowX))
    .filter((each) => each.scrollWidth > each.clientWidth)
    .map((each) => `scrolls sideways: ${each.cloneNode().outerHTML}`)"""
SQUEEZED = """() => [...document.querySelectorAll('main :is(p, h1, h2)')]
    .filter((each) => each.clientWidth < 100 && each.clientHeight > 80)
    .map((each) => `is squeezed into a column: ${each.textContent}`)"""


def pattern_of(path):
    return resolve(urlsplit(path).path).route


class Tour:
    """Each visitor opens the pages that answer them, and that nobody before them could open."""

    def __init__(self, page, names):
        requests = [filled(route.request, names).split() for table in TABLES.values() for route in table]
        self.left = [path for method, path in requests if method == "GET" and not path.startswith("/v1/")]
        self.left[self.left.index("/setup")] += "#" + urlsplit(make_setup_link()).fragment
        today = timezone.localdate()
        self.left[self.left.index("/audit/compliance/package")] += f"?start={today}&end={today}"
        self.page, self.answered, self.faults = page, set(), []

    def visit(self, client, but=()):
        for path in [path for path in self.left if path not in but]:
            response = client.get(path)
            content = b"".join(response).lstrip()
            if response.status_code == 200:
                self.left.remove(path)
                self.answered.add(pattern_of(path))
                if content.startswith(b"<!DOCTYPE html>"):
                    self.open(path, in_shell=b'<main id="page"' in content)
                    self.inspect(path)

    def open(self, path, in_shell):
        """As a link would, which also spares loading the scripts and axe again."""
        if in_shell and self.page.locator("#page").count():
            self.page.evaluate(FOLLOW, path)
        else:
            self.page.goto(path)
        self.page.wait_for_function(SETTLED)
        assert self.page.url.endswith(path)

    def inspect(self, path):
        for scheme, size in SCREENS.items():
            self.page.set_viewport_size(size)
            self.page.emulate_media(color_scheme=scheme)
            layout = self.page.evaluate(TOO_WIDE) + self.page.evaluate(SQUEEZED)
            for fault in layout + accessibility_faults(self.page):
                self.faults.append(f"{path} at {size['width']} px, {scheme}: {fault}")


def test_every_page_passes_axe_and_fits_a_phone(cast, live_server, new_page):
    unconfirmed = cast.add("unconfirmed", confirmed=False)
    # The Owner makes everything, so that their lists have something in them.
    tour = Tour(new_page(reduced_motion="reduce"), world.build(cast, keeper=cast.owner))
    Session.objects.update(proven_at=timezone.now())
    add_app(cast.owner)  # Backup codes come with a second factor.

    tour.visit(django.test.Client())
    # These two send on whoever has no need of them.
    for person, but in ((cast.owner, ("/unlock", "/waiting")), (unconfirmed, ("/unlock",))):
        person.open_in(tour.page, "/profile").wait_for_load_state("networkidle")
        tour.visit(person.pages, but)
        tour.page.goto("about:blank")
    Session.objects.update(lacks_factor=True)
    tour.visit(unconfirmed.pages, but=("/unlock",))
    Session.objects.update(lacks_factor=False, unlock_nonce=None)
    tour.visit(unconfirmed.pages)

    assert not tour.faults, "\n".join(tour.faults)
    assert [path for path in tour.left if pattern_of(path) not in tour.answered] == []
