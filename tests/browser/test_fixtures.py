"""The guards that every browser test relies on can themselves fail."""

import pytest

from tests.fixtures.browser import assert_accessible, screenshot
from tests.fixtures.waiting import free_port


@pytest.fixture
def opened(page):
    page.route("**/favicon.ico", lambda route: route.fulfill(status=204))
    page.goto("/static/django_htmx/django-htmx.js")
    return page


def test_a_policy_violation_is_noticed(opened, watchers):
    with opened.expect_console_message(lambda message: "CSP violation" in message.text):
        opened.evaluate("fetch('data:,').catch(() => {})")
    assert any("connect-src" in problem for problem in watchers[opened.context].problems)
    watchers[opened.context].problems.clear()


def test_only_a_declared_refusal_is_excused(opened, watchers, refused):
    problems = watchers[opened.context].problems
    opened.route("**/refused", lambda route: route.fulfill(status=403))
    with opened.expect_console_message():
        opened.evaluate("fetch('/refused')")
    assert "403" in problems.pop()
    with opened.expect_console_message(), refused(opened, 403):
        opened.evaluate("fetch('/refused')")
    assert problems == []


def test_an_inaccessible_page_is_noticed(opened):
    assert screenshot(opened, "plain-text", width=390).stat().st_size
    with pytest.raises(AssertionError, match="document-title"):
        assert_accessible(opened)


def test_a_click_returns_only_once_the_page_is_swapped(cast, page):
    def answer_late(route):
        page.wait_for_timeout(300)
        route.continue_()

    cast.owner.open_in(page)
    page.route("**/dashboard", answer_late)
    page.get_by_role("link", name="Dashboard").click()
    assert page.title().startswith("Dashboard")


def test_no_page_is_opened_where_no_server_of_the_test_runs(cast, new_page, settings):
    settings.ARGON_PUBLIC_URL = f"http://localhost:{free_port()}"
    page, requests = new_page(), []
    page.on("request", lambda request: requests.append(request.url))
    with pytest.raises(pytest.fail.Exception, match="No server of this test"):
        cast.owner.open_in(page)
    with pytest.raises(pytest.fail.Exception, match="No server of this test"):
        new_page(base_url=cast.site.url)
    assert requests == []
