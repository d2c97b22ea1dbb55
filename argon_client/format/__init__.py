"""The bytes of docs/key-format.md. Pure functions: no network, no files and no state."""
