import sys
from collections.abc import Iterator
from contextlib import contextmanager


class CannotRun(Exception):
    """A problem that the operator can fix. Its message is one line."""


@contextmanager
def explained() -> Iterator[None]:
    """Ends the process with one line, and no traceback, on a problem that the operator can fix."""
    try:
        yield
    except CannotRun as error:
        sys.exit(str(error))
    except OSError as error:
        sys.exit(f"{error.filename}: {error.strerror}." if error.filename else str(error))
    except KeyboardInterrupt:
        sys.exit(130)
