"""Only the network's failure is reported as being offline, and only that is tried again."""

import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest


def answer(body, length, content_type="application/json"):
    return (
        f"HTTP/1.0 200 OK\r\nContent-Type: {content_type}\r\nContent-Length: {length}\r\n\r\n{body}".encode()
    )


ANSWERS = {
    "/whole": answer("[1]", 3),
    "/dropped": b"",
    "/cut-json": answer("[1", 3),
    "/cut-file": answer("ab", 3, "application/octet-stream"),
    "/garbled": answer("<p>", 3),
}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        self.wfile.write(ANSWERS[self.path])


@pytest.fixture
def stub():
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked = []
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def host(stub, host_at):
    return host_at(f"http://127.0.0.1:{stub.server_port}")


def test_a_whole_answer_is_read(host):
    assert host.run("api.get('/whole')") == [1]


@pytest.mark.parametrize("path", ["/dropped", "/cut-json", "/cut-file"])
def test_a_connection_that_breaks_before_or_in_the_body_is_offline(host, stub, path):
    error = host.error_of("api.get(x[0])", path)
    assert error["code"] == "offline"
    assert "cannot be reached" in error["message"]
    assert stub.asked == [path] * 3


def test_an_answer_that_is_not_json_is_not_offline(host, stub):
    error = host.error_of("api.get('/garbled')")
    assert error["code"] == "unreadable_answer"
    assert "cannot be reached" not in error["message"]
    assert stub.asked == ["/garbled"]


@pytest.mark.parametrize(("token", "body"), [("fine", "{ number: 1n }"), ("two\nlines", "{}")])
def test_a_request_that_cannot_be_made_fails_with_its_own_error(host, stub, token, body):
    host.saved["session"]["token"] = token
    error = host.error_of(f"api.post('/whole', {body})")
    assert error["name"] == "TypeError"
    assert "cannot be reached" not in error["message"]
    assert stub.asked == []
