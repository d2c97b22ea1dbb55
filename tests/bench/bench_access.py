"""Taking away access to a large vault, against a real server."""

import statistics
import time

from playwright.sync_api import expect

from argon_client.resources import Draft
from tests.browser.vault.steps import button


def bench_removal(bench, server, server_cast, new_page):
    count, owner = bench.size(10_000, small=300), server_cast.owner
    vault, group = owner.vaults.create("Large"), owner.groups.create("Engineering")
    folders = owner.vaults.create_folders(vault, [f"Folder {number}" for number in range(100)])
    owner.entries.create_many([Draft(folders[n % 100], {"title": f"Entry {n}"}) for n in range(count)])
    owner.grants.give(vault, group)
    page = new_page(base_url=server.url)

    waits = []
    for round in range(1, bench.size(3, small=1) + 1):
        leaver = server_cast.add(f"leaver{round}", groups=[group])
        owner.open_in(page, f"/team/members/{leaver.id}")
        button(page, "Remove").click()
        started = time.perf_counter()
        button(page, "Remove from the team").click()
        expect(page.get_by_text("Removed from the team on")).to_be_visible()
        waits.append(time.perf_counter() - started)
        owner.forget_keys()
        assert {owner.key_of(place).generation for place in [vault, *folders]} == {round + 1}
    bench.report(
        f"Removing a member who reached {count:,} entries in 100 folders, re-keyed, in Chromium",
        statistics.median(waits),
        "s",
        at_most=3,
    )
