from typing import Any

from psycopg.conninfo import conninfo_to_dict


def django_database(url: str) -> dict[str, Any]:
    """Parsed by libpq, so that a URL means the same to Django as to pg_dump."""
    options = conninfo_to_dict(url)
    return {
        "ENGINE": "argon_core.database",
        "NAME": options.pop("dbname", "argon"),
        **{key.upper(): options.pop(key, "") for key in ("user", "password", "host", "port")},
        "OPTIONS": {"connect_timeout": 10, **options},
        "CONN_MAX_AGE": None,
        "CONN_HEALTH_CHECKS": True,
    }
