"""The checks of `argon-server doctor`. Each yields findings, and changes nothing."""
