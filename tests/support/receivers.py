"""A webhook receiver on loopback."""

import hashlib
import hmac
import json
import socket
import threading
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

from tests.support.servers import wait_for

SECRET = "the-secret-of-the-test-receiver"


@dataclass
class Received:
    path: str
    headers: Any
    body: bytes
    accepted: bool = False

    @property
    def json(self):
        return json.loads(self.body)

    def is_signed(self, secret=SECRET):
        signed = f"{self.headers['x-junjo-timestamp']}.".encode() + self.body
        expected = hmac.new(secret.encode(), signed, hashlib.sha256).hexdigest()
        return self.headers["x-junjo-signature"] == f"v1={expected}"


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        length = int(self.headers["content-length"])
        with suppress(OSError):
            if len(body := self.rfile.read(length)) < length:
                return  # The sender was killed.
            answer = self.server.answer
            self.received = Received(self.path, self.headers, body)
            self.server.requests.append(self.received)
            if status := answer(self) if callable(answer) else answer:
                self.send_response(status)
                self.send_header("Content-Length", "0")
                self.end_headers()

    def send_response(self, code, message=None):
        if received := getattr(self, "received", None):
            received.accepted = 200 <= code < 300
        super().send_response(code, message)

    def log_message(self, *arguments):
        pass


class Receiver(ThreadingHTTPServer):
    """Use it in a `with` block. `answer` is a status, or a function of the handler that may return one."""

    request_queue_size = 1024

    def __init__(self, answer=200, tls=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.answer, self.requests, self.released = answer, [], threading.Event()
        self.port = self.server_address[1]
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.port}/hook"

    def server_bind(self):
        # The parent class would look up the host's name.
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self.socket.bind(self.server_address)
        self.server_address = self.socket.getsockname()

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()
        return self

    def __exit__(self, *exception):
        self.released.set()
        self.shutdown()
        self.server_close()

    @contextmanager
    def away(self):
        """Nothing listens on its port meanwhile. Not for one with TLS."""
        self.shutdown()
        self.socket.close()
        # Bound, so that no one else is given the port.
        self.socket = socket.socket()
        self.server_bind()
        try:
            yield
        finally:
            self.server_activate()
            self.__enter__()

    def subscribe(self, api, **fields):
        """Add an endpoint for this receiver to the client's game, and return its id."""
        return api.post("/v1/webhooks", {"url": self.url, "secret": SECRET, **fields}).ok()["id"]

    @property
    def events(self):
        """The events that came with a valid signature, repeats and all."""
        return [request.json for request in list(self.requests) if request.is_signed()]

    @property
    def accepted_events(self):
        return [request.json for request in list(self.requests) if request.accepted and request.is_signed()]

    def wait_for_requests(self, count):
        wait_for(lambda: len(self.requests) >= count, f"{count} webhook requests")
        return list(self.requests)


def hang(handler):
    """An answer that comes only once the receiver's `released` is set."""
    handler.server.released.wait()
    return 200


def reply(status, body=b"", **headers):
    """An answer with a body and headers."""

    def answer(handler):
        handler.send_response(status)
        for name, value in {"Content_Length": len(body), **headers}.items():
            handler.send_header(name.replace("_", "-"), str(value))
        handler.end_headers()
        handler.wfile.write(body)

    return answer
