"""A TCP relay on loopback whose line can be cut, to take a shared database away from one server."""

import socket
import threading
from contextlib import contextmanager, suppress
from socketserver import BaseRequestHandler, ThreadingTCPServer


class _Handler(BaseRequestHandler):
    def handle(self):
        with socket.create_connection(self.server.target) as upstream:
            self.server.sockets.append(upstream)
            if not self.server.is_cut:
                threading.Thread(target=_copy, args=[self.request, upstream], daemon=True).start()
                _copy(upstream, self.request)


def _copy(source, sink):
    with suppress(OSError):
        while data := source.recv(65536):
            sink.sendall(data)
    _hang_up(sink)


def _hang_up(connection):
    with suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)


class Relay(ThreadingTCPServer):
    """Use it in a `with` block."""

    daemon_threads = True
    request_queue_size = 64

    def __init__(self, host, port):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.target, self.port = (host, port), self.server_address[1]
        self.sockets, self.is_cut = [], False

    @contextmanager
    def cut(self):
        self.is_cut = True
        for connection in list(self.sockets):
            _hang_up(connection)
        yield
        self.is_cut = False

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()
        return self

    def __exit__(self, *exception):
        self.shutdown()
        self.server_close()
