"""The socket that the web server answers on. `serve` holds it, so it survives a restart of gunicorn."""

import errno
import os
import socket
import ssl
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from ipaddress import ip_address

from argon_site.runtime.errors import CannotRun


class Listener:
    def __init__(self, host: str, port: int) -> None:
        self.tls_files = _tls_files()
        try:
            family = socket.AF_INET6 if ":" in host else socket.AF_INET
            self.socket = socket.create_server((host, port), family=family, backlog=2048)
        except OSError as error:
            if error.errno == errno.EADDRINUSE:
                raise CannotRun(f"Port {port} is in use. Choose another with --port.") from None
            raise CannotRun(f"Cannot listen on {host}, port {port}: {error.strerror}.") from None
        bound, self.port = self.socket.getsockname()[:2]
        self.is_loopback = ip_address(bound).is_loopback
        self._address = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(bound, bound)  # noqa: S104

    @property
    def url(self) -> str:
        # Prefers localhost, since passkeys work with a host name and never with an IP address.
        host = "localhost" if self._address in ("127.0.0.1", "::1") else self._address
        return f"{'https' if self.tls_files else 'http'}://{f'[{host}]' if ':' in host else host}:{self.port}"

    def answers(self) -> bool:
        connection = HTTPConnection(self._address, self.port, timeout=1)
        if self.tls_files:
            # Skips verification: the certificate names the public host, and this request carries nothing.
            context = ssl.create_default_context()
            context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
            connection = HTTPSConnection(self._address, self.port, timeout=1, context=context)
        try:
            connection.request("GET", "/healthz")
            connection.getresponse().read()
        except (OSError, HTTPException):
            return False
        finally:
            connection.close()
        return True


def _tls_files() -> tuple[str, str] | None:
    certificate, key = os.environ.get("ARGON_TLS_CERT", ""), os.environ.get("ARGON_TLS_KEY", "")
    if not (certificate or key):
        return None
    try:
        ssl.create_default_context(ssl.Purpose.CLIENT_AUTH).load_cert_chain(certificate, key, password="")
    except OSError as error:
        raise CannotRun(f"ARGON_TLS_CERT and ARGON_TLS_KEY are not a usable pair: {error.strerror}") from None
    return certificate, key
