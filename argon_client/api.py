"""Requests to the /v1 API, with refusals as exceptions."""

import ipaddress
import ssl
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import httpx

from .errors import ApiError, BadInput, Unreachable
from .format.documents import encode_document

_TIMEOUT = httpx.Timeout(60, connect=10)


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def server_address(text: str) -> str:
    """The origin that `text` names, if it is safe to send a sign-in token there."""
    text = text.strip()
    try:
        url = httpx.URL(text if "://" in text else f"https://{text}")
    except httpx.InvalidURL:
        raise BadInput("The server's address is not a URL.") from None
    if url.scheme not in ("http", "https") or not url.host or url.userinfo or (url.port or 0) > 65_535:
        raise BadInput("The server's address should look like https://argon.example.com.")
    if url.scheme == "http" and not _is_loopback(url.host):
        raise BadInput("Plain HTTP is only for a server on this machine. Use https://.")
    return f"{url.scheme}://{url.netloc.decode()}"


def _refusal(response: httpx.Response) -> ApiError | Unreachable:
    try:
        body = response.json()
        return ApiError(response.status_code, body["code"], body["message"], body.get("field"))
    except (KeyError, TypeError, ValueError):
        return Unreachable(f"The server answered {response.status_code} {response.reason_phrase}.")


class Api:
    def __init__(self, server: str, *, transport: httpx.BaseTransport | None = None) -> None:
        self.server = server_address(server)
        secure = self.server.startswith("https:")
        self.http = httpx.Client(
            base_url=self.server,
            transport=transport,
            timeout=_TIMEOUT,
            # The system's authorities, since a self-hosted server often has a private one.
            verify=secure and ssl.create_default_context(),
            # A proxy would carry plain HTTP off this machine.
            trust_env=secure,
            headers={"User-Agent": "argon"},
        )

    def authorise(self, bearer: str) -> None:
        self.http.headers["Authorization"] = f"Bearer {bearer}"

    @contextmanager
    def stream(self, method: str, path: str, **options: Any) -> Iterator[httpx.Response]:
        try:
            with self.http.stream(method, path, **options) as response:
                if not response.is_success:
                    response.read()
                    raise _refusal(response)
                yield response
        except httpx.RequestError as error:
            raise Unreachable(f"No answer from {self.server}: {error}") from None

    def send(self, method: str, path: str, **options: Any) -> bytes:
        with self.stream(method, path, **options) as response:
            return response.read()

    def call(self, method: str, path: str, body: Mapping[str, object] | None = None, **query: Any) -> Any:
        content = None if body is None else encode_document(body)
        headers = {} if body is None else {"Content-Type": "application/json"}
        with self.stream(method, path, content=content, params=query or None, headers=headers) as response:
            try:
                return response.json() if response.read() else None
            except ValueError:
                raise Unreachable(f"{self.server} does not answer like an Argon server.") from None

    def get(self, path: str, **query: Any) -> Any:
        return self.call("GET", path, **query)

    def post(self, path: str, body: Mapping[str, object] | None = None) -> Any:
        return self.call("POST", path, body)

    def put(self, path: str, body: Mapping[str, object] | None = None) -> Any:
        return self.call("PUT", path, body)

    def patch(self, path: str, body: Mapping[str, object]) -> Any:
        return self.call("PATCH", path, body)

    def delete(self, path: str) -> Any:
        return self.call("DELETE", path)
