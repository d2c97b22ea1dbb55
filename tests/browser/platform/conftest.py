import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.fixtures.browser import ROOT


class Host:
    """A device that runs host.ts. Each expression gets a new process, and finds what earlier ones saved."""

    def __init__(self, script, origin):
        self.command, self.origin = [Path(sys.executable).with_name("node"), script], origin
        self.saved = {"device": {}, "session": {}}
        self.is_full = False

    def run(self, expression, *values):
        """In the expression, `x` is the list of the further arguments."""
        outcome = self._evaluate(expression, values)
        assert "error" not in outcome
        return outcome.get("result")

    def error_of(self, expression, *values):
        return self._evaluate(expression, values)["error"]

    def _evaluate(self, expression, values):
        state = {"origin": self.origin, "saved": self.saved, "isFull": self.is_full}
        request = json.dumps(state | {"expression": expression, "values": values}, default=str)
        outcome = json.loads(subprocess.check_output(self.command, input=request, text=True, timeout=60))
        self.saved = outcome.pop("saved")
        return outcome


@pytest.fixture(scope="package")
def host_at(tmp_path_factory):
    script = tmp_path_factory.mktemp("host") / "host.cjs"
    esbuild = [ROOT / "node_modules/.bin/esbuild", "--bundle", "--platform=node", "--log-level=warning"]
    subprocess.run([*esbuild, Path(__file__).with_name("host.ts"), f"--outfile={script}"], check=True)
    return lambda origin: Host(script, origin)
