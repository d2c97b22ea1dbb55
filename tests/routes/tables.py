"""The route tables beside this file, by name."""

from importlib import import_module
from pathlib import Path

TABLES = {
    path.stem: import_module(f"tests.routes.{path.stem}").ROUTES
    for path in sorted(Path(__file__).parent.glob("table_*.py"))
}


def filled(value, names):
    if isinstance(value, str):
        return value.format_map(names)
    if isinstance(value, dict):
        return {key: filled(each, names) for key, each in value.items()}
    return [filled(each, names) for each in value] if isinstance(value, list) else value
