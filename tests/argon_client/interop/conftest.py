import json
import subprocess
from pathlib import Path

import pytest

from tests.argon_client.interop.questions import ask_python, plain
from tests.fixtures.browser import ROOT

# Answered from memory. A loopback address makes it a secure context, which WebCrypto needs.
BLANK_PAGE = "http://localhost/interop"


@pytest.fixture(scope="package")
def in_chromium(browser):
    """Calls a function of browser.ts."""
    esbuild = [ROOT / "node_modules/.bin/esbuild", "--bundle", "--external:crypto", "--external:node:*"]
    script = subprocess.check_output([*esbuild, Path(__file__).with_name("browser.ts")], text=True)
    page = browser.new_page()
    page.route("**/*", lambda route: route.fulfill(content_type="text/html", body=""))
    page.main_frame.goto(BLANK_PAGE)  # The route answers it, so it needs no server.
    page.add_script_tag(content=script)

    def call(function, argument):
        expression = f"async (text) => JSON.stringify(await {function}(JSON.parse(text)))"
        return json.loads(page.evaluate(expression, json.dumps(plain(argument))))

    yield call
    page.close()


@pytest.fixture(params=["python", "chromium"])
def ask(request):
    """Puts a question to one implementation."""
    if request.param == "python":
        return ask_python
    call = request.getfixturevalue("in_chromium")
    return lambda question: call("ask", question)
