from typing import Any

from psycopg.conninfo import conninfo_to_dict

# Time-outs and TCP keepalives. Connections are kept for good, and a server that vanishes in a failover closes
# none of them.
DEFAULTS: dict[str, Any] = {
    "connect_timeout": 10,
    "keepalives_idle": 30,
    "keepalives_interval": 10,
    "keepalives_count": 3,
    "tcp_user_timeout": 60_000,
}


def django_database(url: str) -> dict[str, Any]:
    """Turns a URL into an entry for DATABASES.

    libpq parses it, so it means the same to Django as to pg_dump.
    """
    options = conninfo_to_dict(url)
    return {
        "ENGINE": "django.db.backends.postgresql",
        "NAME": options.pop("dbname", "argon"),
        **{key.upper(): options.pop(key, "") for key in ("user", "password", "host", "port")},
        "OPTIONS": DEFAULTS | options,
        # argon_core.database.health replaces a connection that the server has closed.
        "CONN_MAX_AGE": None,
    }
