"""The compliance package: a team's evidence for a date range, in one signed zip."""
