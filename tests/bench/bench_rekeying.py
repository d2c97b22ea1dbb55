"""Taking access away in Chromium, against a real server."""

import time

from argon_client.resources import Draft, Rights
from tests.browser.vaults.steps import button, link


def bench_removing_a_member(bench, server, server_cast, new_page):
    count, folder_count = bench.size(10_000, small=200), bench.size(100, small=20)
    owner, member = server_cast.owner, server_cast.member
    vault = owner.vaults.create("Large")
    folders = owner.vaults.create_folders(vault, [f"Folder {number}" for number in range(folder_count)])
    owner.entries.create_many(
        [Draft(folders[n % folder_count], {"title": f"Entry {n}"}) for n in range(count)]
    )
    owner.grants.give(vault, member.target, Rights.EDIT)

    page = owner.open_in(new_page(), "/team/members")
    link(page, member.name).click()
    button(page, "Remove").click()
    started = time.perf_counter()
    with page.expect_response("**/v1/rekeying") as rekeying:
        button(page, "Remove from the team").click()
    seconds = time.perf_counter() - started
    assert rekeying.value.ok
    assert len(rekeying.value.request.post_data_json["bundle"]["keys"]) == 1 + folder_count
    what = f"Removing a member who reached {count:,} entries in {folder_count} folders, re-keyed"
    bench.report(what, seconds, "s", at_most=3)
