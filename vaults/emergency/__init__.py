"""Emergency access: read access to personal vaults, for a teammate, after a wait."""
