"""Copies for teammates, and links (one-time or not) for anyone. Grants are in `vaults.actions.grants`."""
