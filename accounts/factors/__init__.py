"""Checks of second factors. They change rows, so callers hold the lock of the team's log."""
