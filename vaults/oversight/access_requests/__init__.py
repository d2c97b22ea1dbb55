"""Asking for access to a vault for a while, and deciding on that."""
