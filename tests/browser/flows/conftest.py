import json
import subprocess
from pathlib import Path

import pytest

from tests.fixtures.browser import ROOT

CALL = """async ([name, json]) => {
    try { return { result: await client[name](...JSON.parse(json)) }; }
    catch ({ code, message }) { return { refused: `${code}: ${message}` }; }
}"""


class BrowserClient:
    """`browser.createGroup("Ops")` calls that function in Chromium, and raises RuntimeError if it throws."""

    def __init__(self, page):
        self.page = page

    def __getattr__(self, name):
        def call(*arguments):
            answer = self.page.evaluate(CALL, [name, json.dumps(arguments, default=str)])
            if "refused" in answer:
                raise RuntimeError(answer["refused"])
            return answer.get("result")

        return call


@pytest.fixture(scope="session")
def client_script():
    esbuild = [ROOT / "node_modules/.bin/esbuild", "--bundle", "--external:crypto", "--external:node:*"]
    return subprocess.check_output([*esbuild, Path(__file__).with_name("client.ts")], text=True)


@pytest.fixture
def browser_of(cast, live_server, new_page, watchers, client_script):
    def open_for(person):
        page = person.open_in(new_page(), "/profile")
        # Stale keys and newer versions are ordinary answers, which the client deals with.
        watchers[page.context].expected_statuses.append(409)
        page.evaluate(client_script)
        return BrowserClient(page)

    return open_for
