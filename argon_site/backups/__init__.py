"""Backups: one encrypted file with the database, the root secret and the checkpoints."""
