"""The operator's commands that run before Django is set up, or without it."""
