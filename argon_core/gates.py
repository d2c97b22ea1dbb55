"""Decorators that mark the few pages that do not need a fully unlocked session."""

from collections.abc import Callable
from enum import Enum
from typing import TypeVar

View = TypeVar("View", bound=Callable[..., object])


class Gate(Enum):
    PUBLIC = "public"
    SIGNED_IN = "signed in"
    # Unlocked, though perhaps without the second factor that the team requires.
    ENROLLING = "enrolling"
    UNLOCKED = "unlocked"


def public(view: View) -> View:
    vars(view)["gate"] = Gate.PUBLIC
    return view


def while_locked(view: View) -> View:
    vars(view)["gate"] = Gate.SIGNED_IN
    return view


def while_enrolling(view: View) -> View:
    vars(view)["gate"] = Gate.ENROLLING
    return view


def gate_of(view: Callable[..., object]) -> Gate:
    return getattr(view, "gate", Gate.UNLOCKED)
