"""The guards that every browser test relies on can themselves fail."""

import pytest

from tests.fixtures.browser import assert_accessible, screenshot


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
