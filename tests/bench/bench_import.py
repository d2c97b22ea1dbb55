"""A Bitwarden CSV file in Chromium, against a real server: read, previewed, encrypted and saved, once."""

import secrets
import time

from playwright.sync_api import expect

PATIENCE_MS = 300_000


def bench_import(bench, server_cast, new_page):
    count = bench.size(10_000, small=1_000)
    rows = (
        f"Team {n % 100},login,Site {n},https://site{n}.example.com,user{n}@example.com,{secrets.token_urlsafe()}\n"
        for n in range(count)
    )
    text = "folder,type,name,login_uri,login_username,login_password\n" + "".join(rows)
    page = server_cast.owner.open_in(new_page(), "/import")
    page.set_default_timeout(PATIENCE_MS)
    page.wait_for_selector("transfer-page:not([inert])")

    started = time.perf_counter()
    page.get_by_label("File to import").set_input_files(
        {"name": "a.csv", "mimeType": "text/csv", "buffer": text.encode()}
    )
    page.get_by_role("button", name=f"Import {count:,} entries").click()
    page.wait_for_function("() => document.querySelector('[data-part=outcome]').textContent")
    seconds = time.perf_counter() - started

    expect(page.get_by_text(f"Imported {count:,} entries.")).to_be_visible()
    assert server_cast.owner.api.get("/entries")["count"] == count
    bench.report(f"Import {count:,} logins in 100 folders, from choosing the file", seconds, "s", at_most=10)
