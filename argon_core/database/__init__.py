"""Django's PostgreSQL backend, with what the requests that matter most need."""
