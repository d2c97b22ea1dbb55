"""Replaces a connection that PostgreSQL has closed, as it does in a restart, before a request uses it."""

import select

from django.db import connections


def close_dropped_connections(**_: object) -> None:
    """Receives `request_started`. Django opens a new connection at the next query.

    This does the job of `CONN_HEALTH_CHECKS` without its `SELECT 1` in every request: an idle connection
    has nothing to read unless the server has hung up, so only a readable one is tested.
    """
    for connection in connections.all(initialized_only=True):
        link = connection.connection
        if link and (link.closed or _is_readable(link.fileno())) and not connection.is_usable():
            connection.close()


def _is_readable(socket: int) -> bool:
    poll = select.poll()
    poll.register(socket, select.POLLIN)
    return bool(poll.poll(0))
