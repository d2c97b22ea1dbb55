from vaults.models.containers import Folder, Vault
from vaults.models.entries import Entry, Favorite, Version
from vaults.models.files import File, FileChunk
from vaults.models.grants import Grant, Resource, Rights

__all__ = [
    "Entry",
    "Favorite",
    "File",
    "FileChunk",
    "Folder",
    "Grant",
    "Resource",
    "Rights",
    "Vault",
    "Version",
]
