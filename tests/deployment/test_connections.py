"""What a real server does with requests that are not whole or not well formed. scripts/faults adds crowds."""

import re

import pytest

from tests.support.servers import wait_for
from tests.support.sockets import RawClient

pytestmark = pytest.mark.one_database

GROUP = b'{"kind": "guild", "name": "Otters"}'


@pytest.fixture(scope="module")
def game(server):
    return server.new_game()


@pytest.fixture
def client(game):
    with RawClient(game) as client:
        yield client


def test_a_connection_is_kept_after_a_body_that_came_late(client):
    for _ in range(2):
        client.send(
            client.head("POST", "/v1/groups", f"Content-Length: {len(GROUP)}", "Expect: 100-continue")
        )
        assert client.socket.recv(100).startswith(b"HTTP/1.1 100")
        client.send(GROUP)
        assert client.answer().status == 201


def test_an_offer_of_http2_does_not_lose_the_body(client):
    offer = "Connection: Upgrade, HTTP2-Settings", "Upgrade: h2c", "HTTP2-Settings: AAMAAABk"
    for _ in range(2):
        client.send(client.request("POST", "/v1/groups", GROUP, *offer))
        assert client.answer().ok()["name"] == "Otters"


@pytest.mark.parametrize("connection", ["keep-alive", "close"])
def test_a_client_that_sends_everything_before_reading_gets_its_413(client, connection):
    client.send(client.request("POST", "/v1/groups", bytes(8 << 20), f"Connection: {connection}"))
    answer = client.answer()
    assert (answer.error, answer.headers["connection"]) == ((413, "payload_too_large"), "close")
    assert client.was_closed()


def test_a_refused_body_is_not_read_for_ever(client):
    client.send(client.head("POST", "/v1/groups", f"Content-Length: {1 << 40}"))
    assert client.answer().status == 413
    with pytest.raises(ConnectionError):
        wait_for(lambda: client.send(b"more"), "the server to hang up")


@pytest.mark.parametrize(
    "start",
    [
        b"GET /",
        b"GET / HTTP/1.1\r\nX-Long: ",
        b"POST / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n0\r\nX-End: ",
    ],
)
def test_an_endless_url_header_or_trailer_is_refused(client, start):
    client.send(start + b"a" * (1 << 20))
    assert client.answer().error == (431, "headers_too_large")


@pytest.mark.parametrize(
    "sent",
    [
        b"\x16\x03\x01 hello\r\n\r\n",
        b"GET /\xff HTTP/1.1\r\n\r\n",
        b"CONNECT junjo:80 HTTP/1.1\r\n\r\n",
        b"POST / HTTP/1.1\r\nContent-Length: -1\r\n\r\n",
        b"POST / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\nzz\r\n",
    ],
)
def test_broken_http_gets_the_error_envelope(client, server, sent):
    client.send(sent)
    assert client.answer().error == (400, "bad_request")
    assert client.was_closed()
    assert "Traceback" not in server.output


def test_a_client_that_stalls_at_any_point_is_let_go(game):
    with RawClient(game) as silent, RawClient(game) as in_head, RawClient(game) as in_body:
        in_head.send(in_head.request("GET", "/v1/whoami"))
        assert in_head.answer().status == 200
        in_head.send(b"GET /v1/who")
        in_body.send(in_body.request("POST", "/v1/groups", GROUP)[:-1])
        assert in_head.answer().error == in_body.answer().error == (408, "request_timeout")
        assert all(client.was_closed() for client in (silent, in_head, in_body))


@pytest.mark.parametrize(
    "stray",
    [b"\x00stray", b"\x00" * (1 << 20), b"POST / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\nno size\r\n"],
    ids=["a few bytes", "a megabyte", "a broken request"],
)
def test_a_whole_request_gets_its_own_response_whatever_follows_it(game, client, stray):
    path = f"/v1/groups/{game.group()}"
    client.send(client.request("GET", path) + client.request("DELETE", f"{path}?hard=true") + stray)
    received = b"".join(iter(lambda: client.socket.recv(65536), b""))
    assert re.findall(rb"HTTP/1.1 (\d+)", received) == [b"200", b"204"]
    assert game.get(path).status == 404
