"""The exchanges with the server, each with the checks of docs/key-format.md."""
