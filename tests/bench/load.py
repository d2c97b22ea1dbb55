"""Sends requests that were built beforehand, so that the client's own time flatters no ratio."""

import re
import selectors
import socket
import statistics
import time
from collections.abc import Iterator
from contextlib import ExitStack
from typing import NamedTuple

LENGTH = re.compile(rb"\r\ncontent-length: (\d+)", re.IGNORECASE)
CSRF_TOKEN = "b" * 32
BLOCK = 20


class Stream(NamedTuple):
    port: int
    requests: Iterator[bytes]


def request(method, path, *, cookie="", body=b""):
    """As a browser sends it."""
    headers = [
        f"{method} {path} HTTP/1.1",
        "Host: localhost",
        "User-Agent: Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 Chrome/140.0 Safari/537.36",
        "Origin: http://localhost",
        f"Cookie: argon_session={cookie}; csrftoken={CSRF_TOKEN}",
        f"X-CSRFToken: {CSRF_TOKEN}",
        "Content-Type: application/json",
        f"Content-Length: {len(body)}",
    ]
    return "\r\n".join([*headers, "", ""]).encode() + body


def connect(port):
    connection = socket.create_connection(("127.0.0.1", port), timeout=120)
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return connection


def read_answer(connection):
    """Any answer but a success ends the benchmark."""
    received = b""
    while not _is_whole(received):
        more = connection.recv(1 << 18)
        assert more, "The server closed the connection."
        received += more
    assert received.startswith(b"HTTP/1.1 20"), received[-600:]


def _is_whole(received):
    head, blank_line, body = received.partition(b"\r\n\r\n")
    if length := LENGTH.search(head):
        return blank_line and len(body) >= int(length[1])
    return blank_line and (head.startswith(b"HTTP/1.1 204") or body.endswith(b"0\r\n\r\n"))


def median_seconds(streams, rounds):
    """One client takes the streams in rotation, a block at a time. The first tenth is warm-up."""
    times = {name: [] for name in streams}
    for _ in range(rounds // BLOCK):
        for name, stream in streams.items():
            with connect(stream.port) as connection:
                for _ in range(BLOCK):
                    sent = next(stream.requests)
                    started = time.perf_counter()
                    connection.sendall(sent)
                    read_answer(connection)
                    times[name].append(time.perf_counter() - started)
    return {name: statistics.median(taken[len(taken) // 10 :]) for name, taken in times.items()}


def requests_per_second(streams, each):
    """One client for each stream, all at once, sending `each` requests."""
    with ExitStack() as stack, selectors.DefaultSelector() as selector:
        left = {}
        started = time.perf_counter()
        for stream in streams:
            connection = stack.enter_context(connect(stream.port))
            selector.register(connection, selectors.EVENT_READ, stream.requests)
            connection.sendall(next(stream.requests))
            left[connection] = each
        while any(left.values()):
            ready = selector.select(120)
            assert ready, "The server stopped answering."
            for key, _ in ready:
                read_answer(key.fileobj)
                left[key.fileobj] -= 1
                if left[key.fileobj]:
                    key.fileobj.sendall(next(key.data))
                else:
                    selector.unregister(key.fileobj)
        return len(streams) * each / (time.perf_counter() - started)
