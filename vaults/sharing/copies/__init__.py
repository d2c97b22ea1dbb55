"""Copies of a secret, sent to a teammate."""
