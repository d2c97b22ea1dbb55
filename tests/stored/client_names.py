"""Lists what `argon_client` offers, and compares two such lists."""

import importlib
import inspect
import pkgutil
import re
from pathlib import Path

import argon_client


def client_names():
    """Maps each name without a leading underscore to its parameters, or to None if it is no function."""
    found = {}
    for each in pkgutil.walk_packages(argon_client.__path__, "argon_client."):
        if not each.name.endswith("__main__"):
            module = importlib.import_module(each.name)
            found |= _members(module, f"{each.name}:", _defined_in(module))
    return found


def _defined_in(module):
    source = Path(module.__file__).read_text()
    return re.findall(r"^(?:def |class |(?=\w+(?::.*)? = ))(\w+)", source, re.MULTILINE)


def _members(owner, prefix, names):
    found = {}
    for name in names:
        if name.startswith("_") and name != "__init__":
            continue
        member = getattr(owner, name, None)
        found[prefix + name] = (
            _parameters(member) if inspect.isfunction(member) or inspect.ismethod(member) else None
        )
        if inspect.isclass(member) and member.__module__ == owner.__name__:
            inside = [*vars(member), *inspect.get_annotations(member)]
            found |= _members(member, f"{prefix}{name}.", inside)
    return found


def _parameters(function):
    """Such as `vault, name=, *tags=`, in which `=` marks an optional one and `*` a keyword-only one."""
    parameters = inspect.signature(function).parameters.values()
    return ", ".join(
        "*" * (each.kind >= each.KEYWORD_ONLY)
        + each.name
        + "=" * (each.default is not each.empty or each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD))
        for each in parameters
    )


def still_takes(released, present):
    """Whether every call that fitted the `released` parameters fits the `present` ones."""
    old, new = (re.findall(r"(\*?)(\w+)(=?)", each or "") for each in (released, present))
    by_position = [[name for star, name, _ in each if not star] for each in (old, new)]
    required = [{name for _, name, optional in each if not optional} for each in (old, new)]
    return (
        by_position[1][: len(by_position[0])] == by_position[0]
        and {name for _, name, _ in old} <= {name for _, name, _ in new}
        and required[1] <= required[0]
    )
