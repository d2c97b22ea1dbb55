"""One-time links, for someone with no account."""
