"""What a change of access does beyond what its screen shows, and asking about that first."""
