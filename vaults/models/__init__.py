from vaults.models.containers import Folder, Vault
from vaults.models.emergency import EmergencyAccess
from vaults.models.entries import Entry, EntryCount, Favorite, Version
from vaults.models.files import File, FileChunk
from vaults.models.grants import Grant, Resource, Rights
from vaults.models.oversight import AccessRequest, Departure, Review
from vaults.models.shares import Copy, Ending, Link, LinkPolicy, Share

__all__ = [
    "AccessRequest",
    "Copy",
    "Departure",
    "EmergencyAccess",
    "Ending",
    "Entry",
    "EntryCount",
    "Favorite",
    "File",
    "FileChunk",
    "Folder",
    "Grant",
    "Link",
    "LinkPolicy",
    "Resource",
    "Review",
    "Rights",
    "Share",
    "Vault",
    "Version",
]
