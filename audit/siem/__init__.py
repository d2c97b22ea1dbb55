"""Forwards each team's audit log to its SIEM destinations."""
