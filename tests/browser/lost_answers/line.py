"""The line between a browser and the live server. It can break just before or just after one request."""

import re
import socket
import threading

from django.urls import Resolver404, resolve


def pattern_of(method, path):
    """Names a route whatever its ids are, as in "PUT /v1/groups/{}"."""
    try:
        return f"{method} /" + re.sub(r"<[^>]+>", "{}", resolve(path).route)
    except Resolver404:
        return None


class Line:
    """Wraps the WSGI application. While it is down, every connection is closed with no reply."""

    def __init__(self, application):
        self.application = application
        self.down = threading.Event()
        self._route, self._arrives, self._after = None, True, 0
        self._stays_down_for = None

    def break_at(self, route, *, arrives=True, after=0):
        """Breaks at a request to `route`, once `after` of them have passed. It is served if it `arrives`."""
        self._route, self._arrives, self._after = route, arrives, after

    def mend(self, *, except_for=None):
        self._stays_down_for = except_for
        self.down.clear()

    def __call__(self, environ, start_response):
        path = environ["PATH_INFO"]
        if path.startswith("/static/"):
            return self.application(environ, start_response)
        if self._route and pattern_of(environ["REQUEST_METHOD"], path) == self._route:
            self._after -= 1
            if self._after < 0:
                self._route = None
                if self._arrives:
                    self.application(environ, lambda *reply: None).close()
                self.down.set()
        if not self.down.is_set() and path != self._stays_down_for:
            return self.application(environ, start_response)
        environ["test.socket"].shutdown(socket.SHUT_RDWR)
        start_response("503 Never sent", [])
        return []
