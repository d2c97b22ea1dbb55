class CannotRun(Exception):
    """A problem that the operator can fix. Its message is one line, shown without a traceback."""
