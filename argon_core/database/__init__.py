"""Small helpers on top of Django's PostgreSQL backend."""
