"""The one resolver of rights, for pages, the API and reports."""

from vaults.access.reach import Reach, reach_of

__all__ = ["Reach", "reach_of"]
