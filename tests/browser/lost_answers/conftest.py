import pytest

from tests.browser.lost_answers.changes import Scene
from tests.browser.lost_answers.line import Line


@pytest.fixture
def line(live_server):
    line = Line(live_server.get_app())
    live_server.set_app(line)
    return line


@pytest.fixture
def scene(cast, page, line, watchers, request):
    watchers[page.context].expects_outage = True
    return Scene(cast, page, line, request.getfixturevalue)
