"""Argon's key format, an API client and the `argon` command. Nothing here imports Django."""
