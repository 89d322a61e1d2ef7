"""An egress proxy that leads only to the loopback ports that it is given."""

import select
import socket
from contextlib import suppress
from http.server import BaseHTTPRequestHandler

from tests.support.receivers import Receiver


class _Handler(BaseHTTPRequestHandler):
    def do_CONNECT(self):
        port = self.server.ports.get(self.path)
        self.send_response(200 if port else 403)
        self.end_headers()
        if port:
            with suppress(OSError), socket.create_connection(("127.0.0.1", port)) as upstream:
                other = {self.connection: upstream, upstream: self.connection}
                while data := (ready := select.select(list(other), [], [])[0][0]).recv(65536):
                    other[ready].sendall(data)

    def log_message(self, *arguments):
        pass


class Tunnel(Receiver):
    def __init__(self, ports):
        super().__init__()
        self.RequestHandlerClass, self.ports = _Handler, ports
        self.url = f"http://127.0.0.1:{self.port}"
