"""Every module in tests/fixtures is a pytest plugin."""

from pathlib import Path
from pkgutil import iter_modules

import pytest

pytest.register_assert_rewrite("tests.fixtures")
pytest_plugins = [
    f"tests.fixtures.{module.name}" for module in iter_modules([str(Path(__file__).parent / "fixtures")])
]
