"""A client that sends exactly the bytes that it is given, when it is told to."""

import http.client
import json
import selectors
import socket
from urllib.parse import urlsplit

from tests.support.client import Answer


class RawClient:
    """One connection to the server of an `HttpApi`, with its key."""

    def __init__(self, api):
        self.token = api.token
        # The timeout only ends a test that is lost.
        self.socket = socket.create_connection(("127.0.0.1", urlsplit(api.url).port), timeout=60)

    def head(self, method, path, *headers):
        lines = [f"{method} {path} HTTP/1.1", "Host: junjo", f"Authorization: Bearer {self.token}", *headers]
        return "\r\n".join([*lines, "", ""]).encode()

    def request(self, method, path, body=b"", *headers):
        return self.head(method, path, f"Content-Length: {len(body)}", *headers) + body

    def send(self, data):
        if data:
            self.socket.sendall(data)

    def has_answer(self):
        with selectors.DefaultSelector() as selector:
            selector.register(self.socket, selectors.EVENT_READ)
            return bool(selector.select(0))

    def answer(self):
        with http.client.HTTPResponse(self.socket) as response:
            response.begin()
            return Answer(response.status, json.loads(response.read()), response.headers)

    def was_closed(self):
        """Waits for the server to send more or to close."""
        try:
            return self.socket.recv(1) == b""
        except ConnectionResetError:
            return True

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.socket.close()
