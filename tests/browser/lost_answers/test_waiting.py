"""What a page does while an answer is lost, and when the change turns out not to have been made."""

import pytest
from playwright.sync_api import expect

from accounts.models import Session
from argon_client.resources import Draft
from argon_site.models import Receipt
from tests.browser.accounts.steps import field
from tests.browser.lost_answers.changes import LATE_INPUT, WAITING, logged, press
from tests.browser.lost_answers.test_team import CHANGES
from tests.browser.vaults.steps import button, lock, unlock
from tests.cast import PASSWORD
from tests.fixtures.browser import assert_accessible, screenshot
from vaults.models import Entry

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
    expect(problem(scene)).to_contain_text("did not reach Argon, so it changed nothing")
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


def test_a_failure_is_told_though_its_dialog_was_closed(scene):
    change = BY_ROUTE["POST /v1/groups"]
    scene.prepare(change)
    scene.line.break_at(change.pattern, arrives=False)
    scene.do(change.send)
    scene.until_waiting()
    press("Cancel")(scene)
    scene.mend()
    expect(scene.text("did not reach Argon")).to_be_visible()


def test_a_change_is_not_sent_again_when_only_the_page_after_it_met_a_lock(scene, refused):
    change = BY_ROUTE["POST /team/settings"]
    sent = []
    scene.prepare(change)
    scene.page.on("request", lambda request: sent.append(request) if "name=" in str(request.post_data) else 0)
    scene.line.break_at(change.pattern)
    scene.do(change.send)
    scene.until_waiting()
    Session.objects.filter(user=scene["owner"].id).update(unlock_nonce=None)
    with refused(scene.page, 401):
        scene.mend()
    unlock(scene.page)
    expect(scene.text(change.shows)).to_be_visible()
    # The first try, and the repeat that fetched its answer.
    assert len(sent) == 2
    assert logged()[change.event] == 1


def test_a_sign_in_whose_answer_was_lost_does_not_undo_a_later_sign_out(scene, refused):
    page = scene.page
    scene.prepare(BY_ROUTE["POST /team/settings"])
    lock(page)
    Session.objects.filter(user=scene["owner"].id).delete()
    scene.line.break_at("POST /v1/sign-in")
    dialog = page.get_by_role("dialog", name="Argon is locked")
    field(dialog, "Master password").fill(PASSWORD)
    with refused(page, 401):
        button(dialog, "Unlock").click()
    scene.until_waiting()
    button(dialog, "Sign out").click()
    # The receipt can be had well before the server hears of the sign-out.
    scene.line.mend(except_for="/sign-in")
    for _ in range(2):
        page.wait_for_event("requestfailed", lambda request: request.method == "HEAD")
    assert page.evaluate("localStorage.getItem('argon.locked-key')") is None
    scene.line.mend()
    expect(page).to_have_url("/sign-in")


def test_a_change_of_many_entries_that_breaks_off_says_how_far_it_got(scene, ops):
    page = scene.page
    scene["owner"].entries.create_many([Draft(ops, {"title": f"Server {number}"}) for number in range(502)])
    scene.open("owner", f"/vaults/{ops.id}")
    page.get_by_role("option", name="Server 0").click()
    scene.line.break_at("POST /v1/entries/trash", arrives=False, after=1)
    page.get_by_role("listbox").press("Control+a")
    page.get_by_role("listbox").press("Delete")
    scene.until_waiting()
    scene.mend()
    expect(problem(scene)).to_contain_text("This stopped after 500 of 502 entries. The last request did not")
    expect(page.get_by_role("listbox").get_by_role("option")).to_have_count(2)
    assert Entry.objects.filter(trashed_at=None).count() == 2
