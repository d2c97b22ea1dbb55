"""A program written against 0.1.0, which a release's Python runs with that release's `argon_client`.

Each line of its input names a function, which it calls with the team. It answers each with a line.
"""

import json
import sys
import traceback
from types import SimpleNamespace

from tests.upgrade import checks, filling


def loaded_from(team):
    """The files of Argon's that this process has imported."""
    return [module.__file__ for name, module in sys.modules.items() if name.startswith("argon_")]


def main():
    functions = {each.__name__: each for each in (loaded_from, filling.fill, checks.restored, *checks.ALL)}
    team = SimpleNamespace()
    for line in sys.stdin:
        name, *arguments = json.loads(line)
        try:
            answer = {"result": functions[name](team, *arguments)}
        except Exception:
            answer = {"failure": traceback.format_exc()}
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    main()
