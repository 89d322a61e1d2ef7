"""A loopback proxy in front of a test's server, which misbehaves as it is told to."""

import json
import socket
import threading
from collections import deque
from contextlib import suppress
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer


class _Handler(BaseHTTPRequestHandler):
    def relay(self):
        self.body = self.rfile.read(int(self.headers.get("content-length", 0)))
        self.server.requests.append(self)
        with suppress(OSError):
            (self.server.script.popleft() if self.server.script else forward)(self)

    do_GET = do_POST = do_PUT = do_PATCH = do_DELETE = relay

    def upstream(self):
        """Send the request on, and yield the server's reply as it comes."""
        headers = {**self.headers, "Connection": "close"}
        head = "".join(f"{name}: {value}\r\n" for name, value in headers.items())
        with socket.create_connection(("127.0.0.1", self.server.upstream_port)) as connection:
            self.server.connections.append(connection)
            connection.sendall(f"{self.requestline}\r\n{head}\r\n".encode() + self.body)
            yield from iter(lambda: connection.recv(65536), b"")


def forward(request):
    for piece in request.upstream():
        request.wfile.write(piece)


def drop_reply(request):
    """The server does the work, and the client never hears of it."""
    list(request.upstream())


def stall(request):
    request.server.closing.wait()


def go_silent_after_headers(request):
    """As when a cable is pulled: nothing more arrives, not even the connection's end."""
    request.wfile.write(next(request.upstream()).partition(b"\r\n\r\n")[0] + b"\r\n\r\n")
    stall(request)


def answer(status, body="", **headers):
    """Answer in the server's place."""
    content = (body if isinstance(body, str) else json.dumps(body)).encode()
    head = "".join(f"{name.replace('_', '-')}: {value}\r\n" for name, value in headers.items())
    reply = f"HTTP/1.1 {status} Scripted\r\nConnection: close\r\n{head}\r\n".encode() + content
    return lambda request: request.wfile.write(reply)


class Proxy(ThreadingTCPServer):
    """Each request takes the next behaviour from `script`, and is forwarded if there is none."""

    daemon_threads = True

    def __init__(self, upstream_port):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.upstream_port = upstream_port
        self.url = f"http://127.0.0.1:{self.server_address[1]}"
        self.script, self.requests, self.connections = deque(), [], []
        self.closing = threading.Event()

    def sent(self, header):
        return [request.headers.get(header) for request in self.requests]

    def cut(self):
        """Break every connection that is open."""
        while self.connections:
            with suppress(OSError):
                self.connections.pop().shutdown(socket.SHUT_RDWR)

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *exception):
        self.closing.set()
        self.cut()
        self.shutdown()
        self.server_close()
