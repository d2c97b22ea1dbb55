"""What a page does while an answer is lost, and when the change turns out not to have been made."""

import pytest
from playwright.sync_api import expect

from argon_site.models import Receipt
from tests.browser.lost_answers.changes import LATE_INPUT, WAITING, logged
from tests.browser.lost_answers.test_team import CHANGES
from tests.fixtures.browser import assert_accessible, screenshot

BY_ROUTE = {change.route: change for change in CHANGES}
both_kinds = pytest.mark.parametrize(
    "change", [BY_ROUTE["POST /v1/groups"], BY_ROUTE["POST /team/settings"]], ids=["the API", "htmx"]
)


def problem(scene):
    return scene.page.locator(".toast.danger, [data-form-error]")


def assert_the_altered_try_is_the_only_one(scene, change):
    assert logged()[change.event] == 0
    scene.do([*change.alter, *change.send])
    expect(scene.page.locator(".toast.good")).to_be_visible()
    expect(scene.text(LATE_INPUT)).to_have_count(0)
    assert logged()[change.event] == 1
    assert not change.holds(scene)


@both_kinds
def test_a_change_that_never_arrived_says_so_and_can_be_altered(scene, change):
    scene.prepare(change)
    scene.line.break_at(change.pattern, arrives=False)
    scene.do(change.send)
    scene.until_waiting()
    assert_accessible(scene.page)
    screenshot(scene.page, f"waiting-{change.event}")
    scene.mend()
    expect(problem(scene)).to_contain_text("Argon cannot be reached.")
    assert_the_altered_try_is_the_only_one(scene, change)


@both_kinds
def test_a_browser_that_knows_that_it_is_offline_does_not_wait(scene, change):
    scene.prepare(change)
    scene.page.context.set_offline(True)
    scene.do(change.send)
    expect(problem(scene)).to_contain_text("Argon cannot be reached.")
    expect(scene.text(WAITING)).to_have_count(0)
    scene.page.context.set_offline(False)
    assert_the_altered_try_is_the_only_one(scene, change)


@both_kinds
def test_a_proxys_error_in_place_of_the_answer_is_seen_through(scene, change, refused):
    def time_out(route):
        if route.request.method == "POST" and not cut:
            cut.append(route.fetch(max_redirects=0))
            route.fulfill(status=504, content_type="text/html", body="Gateway Timeout")
        else:
            route.fallback()

    cut = []
    scene.prepare(change)
    scene.page.route("**" + change.route.split()[1], time_out)
    with refused(scene.page, 504):
        scene.do(change.send)
    expect(scene.text(change.shows)).to_be_visible()
    expect(problem(scene)).to_have_count(0)
    assert logged()[change.event] == 1


@both_kinds
def test_a_server_that_cannot_tell_claims_neither_outcome(scene, change):
    scene.prepare(change)
    scene.line.break_at(change.pattern)
    scene.do(change.send)
    scene.until_waiting()
    Receipt.objects.update(outcome="unknown", answer=None)
    scene.mend()
    expect(problem(scene)).to_contain_text("cannot tell whether your change was made")
    expect(scene.page.locator(".toast.good")).to_have_count(0)


@both_kinds
def test_what_is_typed_on_a_slow_link_is_not_passed_off_as_saved(scene, change):
    def type_meanwhile(route):
        if route.request.method == "POST":
            scene.do(change.alter)
        route.fallback()

    scene.prepare(change)
    scene.page.route("**" + change.route.split()[1], type_meanwhile)
    scene.do(change.send)
    expect(scene.text(LATE_INPUT)).to_be_visible()
    assert change.holds(scene)
