"""The one resolver of rights, for pages, the API and reports."""

from vaults.access.reach import Reach, entry_queries, reach_of

__all__ = ["Reach", "entry_queries", "reach_of"]
