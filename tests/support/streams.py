"""Reading server-sent events from a real server, with no thread and no reading ahead."""

import http.client
import json
import socket
import time
from dataclasses import dataclass
from itertools import islice
from typing import Any
from urllib.parse import urlsplit

# It only ends a test that is lost.
TIMEOUT_SECONDS = 60


@dataclass
class Frame:
    raw: bytes
    event: str | None = None
    data: Any = None
    id: str | None = None

    @classmethod
    def parse(cls, raw):
        lines = (line.partition(": ") for line in raw.decode().split("\n") if line and line[0] != ":")
        fields = {name: json.loads(value) if name == "data" else value for name, _, value in lines}
        return cls(raw, **fields)


class Stream:
    """`with Stream(url, headers) as stream:` has the response's `status` and `headers` at once.

    `tls` is an SSLContext. A small `receive_buffer` makes a client that does not read felt sooner.
    """

    def __init__(self, url, headers=None, *, tls=None, receive_buffer=None):
        parts = urlsplit(url)
        self.socket = socket.socket()
        self.socket.settimeout(TIMEOUT_SECONDS)
        if receive_buffer:
            self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, receive_buffer)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_hostname=parts.hostname)
        self._connection = http.client.HTTPConnection(parts.hostname, parts.port)
        self._connection.sock = self.socket
        try:
            self.socket.connect((parts.hostname, parts.port))
            target = f"{parts.path}?{parts.query}" if parts.query else parts.path
            self._connection.request("GET", target, headers=headers or {})
            self._response = self._connection.getresponse()
        except BaseException:
            self._connection.close()
            raise
        self.status, self.headers = self._response.status, self._response.headers
        self._unparsed = b""
        # Whether the connection broke, rather than the response coming to its end.
        self.was_cut = False

    def json(self):
        """The body of a refusal."""
        return json.loads(self._response.read())

    def next_frame(self):
        """The next frame, comments included, or None at the end."""
        while b"\n\n" not in self._unparsed:
            try:
                received = self._response.read1(65536)
            except (http.client.IncompleteRead, ConnectionError):
                received, self.was_cut = b"", True
            if not received:
                return None
            self._unparsed += received
        raw, end, self._unparsed = self._unparsed.partition(b"\n\n")
        return Frame.parse(raw + end)

    def __iter__(self):
        """The frames that are not comments, until the stream ends."""
        deadline = time.monotonic() + TIMEOUT_SECONDS
        while frame := self.next_frame():
            assert time.monotonic() < deadline, "gave up waiting for a frame, or for the end"
            if frame.event:
                yield frame

    def take(self, count):
        frames = list(islice(self, count))
        assert len(frames) == count, f"the stream ended after {len(frames)} of {count} frames"
        return frames

    def next(self):
        return self.take(1)[0]

    def close(self):
        self._response.close()
        self._connection.close()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.close()


def listen(api, group, last_event_id=None, *, query="", headers=None, **options):
    """A group's stream, opened with the key and at the server of an `HttpApi`."""
    headers = {"Authorization": f"Bearer {api.token}", **(headers or {})}
    if last_event_id is not None:
        headers["Last-Event-ID"] = last_event_id
    return Stream(f"{api.url}/v1/events/{group}?{query}", headers, **options)
