"""The vault page in Chromium, against a real server."""

import os
import statistics

from playwright.sync_api import expect

from argon_client.resources import Draft
from tests.browser.accounts.steps import sign_in
from tests.browser.vaults.steps import button, control, detail, place, row, start_entry

MIB = 2**20
SERVICES = ["Database", "Café", "Registry", "Mail", "Billing", "Monitoring", "Gateway", "Storage"]
NOTE_FIRST_ROW = """window.usableAt = new Promise((resolve) => new MutationObserver((_, observer) => {
    if (!document.querySelector(".entry-row")) return;
    observer.disconnect();
    requestAnimationFrame(() => setTimeout(() => resolve(Date.now())));
}).observe(document, {childList: true, subtree: true}))"""
TIME_KEYSTROKE = """(input, text) => {
    const started = performance.now();
    input.value = text;
    input.dispatchEvent(new Event("input", {bubbles: true}));
    document.body.offsetHeight;  // Forces the layout, so that it is counted.
    return performance.now() - started;
}"""


def login(folder, number):
    members = {
        "title": f"{SERVICES[number % len(SERVICES)]} {number * 7919 % 100_000}",
        "username": f"service-{number}@example.com",
        "urls": [f"https://host-{number}.example.com/login"],
        "password": os.urandom(12).hex(),
    }
    return Draft(folder, members, tags=(f"team-{number % 20}",))


def is_listing(response):
    return response.url.split("?")[0].endswith("/v1/entries")


def bytes_on_the_wire(response):
    sizes = response.request.sizes()
    return sizes["responseHeadersSize"] + sizes["responseBodySize"]


def sign_in_afresh(page, person):
    """The seconds from the derived key, which the sign-in request follows at once, to a painted list."""
    page.add_init_script(NOTE_FIRST_ROW)
    page.goto("/sign-in")
    listing = []
    page.on("response", lambda response: is_listing(response) and listing.append(response))
    with page.expect_response("**/v1/sign-in") as signing_in:
        sign_in(page, person.email)
    page.wait_for_url("/")
    usable_at = page.evaluate("window.usableAt")
    return (usable_at - signing_in.value.request.timing["startTime"]) / 1000, listing


def bench_a_large_vault(bench, server, server_cast, new_page):
    count, owner = bench.size(10_000, small=300), server_cast.owner
    vault = owner.vaults.create("Large")
    folders = owner.vaults.create_folders(vault, [f"Folder {number}" for number in range(50)])
    entries = owner.entries.create_many([login(folders[n % 50], n) for n in range(count)])

    with server.connect() as database:
        database.execute("VACUUM ANALYZE")  # Or PostgreSQL would do it during the measurement.

    texts = [query[:end] for query in ["cafe 79", "example team-1"] for end in [*range(1, len(query) + 1), 0]]
    waits, slowest, page = [], [], None
    for _ in range(bench.size(9, small=1)):
        if page:
            page.context.close()
        page = new_page(base_url=server.url)
        seconds, listing = sign_in_afresh(page, owner)
        waits.append(seconds)
        slowest.append(max(page.get_by_role("searchbox").evaluate(TIME_KEYSTROKE, text) for text in texts))
    expect(page.locator("[data-count]")).to_have_text(f"{count:,} entries")
    bench.report(
        f"List of {count:,} entries usable, after the key is derived",
        statistics.median(waits),
        "s",
        at_most=1,
    )
    bench.report("That list on the wire", sum(map(bytes_on_the_wire, listing)) / 1e6, "MB", at_most=4)

    bench.report(f"Slowest of {len(texts)} search keystrokes", statistics.median(slowest), "ms", at_most=30)
    bench.report("Slowest keystroke in any of the profiles", max(slowest), "ms")

    owner.entries.save(entries[0], title="A changed entry")
    with page.expect_response(is_listing) as refresh:
        place(page, "Large").click()
    expect(row(page, "A changed entry")).to_be_visible()
    bench.report(
        "Refreshing that list after one edit", bytes_on_the_wire(refresh.value) / 1e3, "KB", at_most=10
    )


def bench_the_largest_file(bench, server, server_cast, new_page, tmp_path):
    size = bench.size(256, small=8)
    source = tmp_path / "large.bin"
    source.write_bytes(os.urandom(size * MIB))
    page = server_cast.member.open_in(new_page())
    page.set_default_timeout(600_000)
    start_entry(page, "File", {"Title": "Large"})
    control(detail(page), "File").set_input_files(source)
    before = {worker: worker.memory_info().rss for worker in server.processes("gunicorn")}
    growth = []

    def measure(_):
        growth.append(max(worker.memory_info().rss - start for worker, start in before.items()))

    def upload():
        button(page, "Save").click()
        button(page, "Download File").wait_for()

    def download():
        with page.expect_download() as saved:
            button(page, "Download File").click()
        return saved.value.path()

    page.on("response", measure)
    bench.report(f"Encrypting and uploading {size} MiB", bench.seconds(upload, rounds=1), "s")
    copies = []
    bench.report(
        "Downloading and decrypting it", bench.seconds(lambda: copies.append(download()), rounds=1), "s"
    )
    bench.report("Most that a web process grew meanwhile", max(growth) / MIB, "MiB", at_most=64)
    assert copies[0].read_bytes() == source.read_bytes()
