"""The `argon` command."""

import gc


def main() -> None:
    # The process is short-lived, and garbage collection among thousands of rows would only slow it.
    gc.disable()
    from .root import argon

    argon(prog_name="argon")
