import sys
from collections.abc import Iterator
from contextlib import contextmanager

import psycopg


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
    except Exception as error:
        # Django's database errors wrap psycopg's.
        if isinstance(error.__cause__ or error, psycopg.OperationalError):
            sys.exit(f"The database failed: {first_line(error)}")
        raise


def first_line(error: BaseException) -> str:
    return str(error).partition("\n")[0]
