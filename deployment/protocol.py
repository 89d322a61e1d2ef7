"""uvicorn's HTTP connection, with limits on what a client may do before its request is whole."""

import asyncio
import math
import time
from collections.abc import Callable
from contextlib import suppress

import httptools
import orjson
from uvicorn.protocols.http.httptools_impl import STATUS_LINE, HttpToolsProtocol, RequestResponseCycle

from junjo.errors import BadRequest, JunjoError, RequestTimeout
from junjo.http.errors import envelope

HEAD_SECONDS = 10
MAX_HEAD_BYTES = 64 * 1024
# Closing on unread data resets the connection, which can destroy the answer on its way. So what a
# refused client still sends is thrown away for this long first.
LINGER_SECONDS = 3
# At shutdown, for a request that is already on its way.
LAST_CALL_SECONDS = 1


class HeadTooLarge(JunjoError):
    code, status = "headers_too_large", 431


class Connection(HttpToolsProtocol):
    timer: asyncio.TimerHandle | None = None
    # Bytes since the last piece of body or whole head: the parser keeps them all.
    head_bytes = 0
    in_body = lingering = may_keep_alive = ignores_input = False
    # The latest request that arrived whole. It runs, whatever follows it.
    last_whole: RequestResponseCycle | None = None

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._after(HEAD_SECONDS, self._on_silence)

    def connection_lost(self, exc: Exception | None) -> None:
        self._cancel_timer()
        self._unset_keepalive_if_required()
        super().connection_lost(exc)

    def data_received(self, data: bytes) -> None:
        if self.lingering or self.ignores_input:
            return
        self._unset_keepalive_if_required()
        self.head_bytes += len(data)
        try:
            self._parse(data)
        except (httptools.HttpParserError, httptools.HttpParserUpgrade):
            self._refuse(BadRequest("this is not a valid HTTP/1.1 request"))
            return
        if self.head_bytes > MAX_HEAD_BYTES:
            self._refuse(HeadTooLarge(f"the URL and headers must be at most {MAX_HEAD_BYTES} bytes"))
        elif self.in_body:
            # From here on the application keeps the time.
            self.cycle.transport = _LingeringTransport(self)  # type: ignore[assignment]
        elif self.head_bytes and self.timer is None:
            self._after(HEAD_SECONDS, self._on_silence)

    def _parse(self, data: bytes) -> None:
        try:
            self.parser.feed_data(data)
        except httptools.HttpParserUpgrade as upgrade:
            # Java's client and `curl --http2` offer HTTP/2 like this. The parser would skip their
            # body, so a new one reads the request again without the offer.
            method, version = self.parser.get_method(), self.parser.get_http_version().encode()
            lines = [b"%s: %s\r\n" % header for header in self.headers if header[0] != b"upgrade"]
            head = b"%s %s HTTP/%s\r\n%s\r\n" % (method, self.url, version, b"".join(lines))
            self.parser = httptools.HttpRequestParser(self)
            self.parser.feed_data(head + data[upgrade.args[0] :])

    def on_headers_complete(self) -> None:
        if self.parser.should_upgrade():
            return
        super().on_headers_complete()
        self._cancel_timer()
        self.head_bytes, self.in_body = 0, True
        # An answer that comes before the whole body ends the connection.
        self.may_keep_alive, self.cycle.keep_alive = self.cycle.keep_alive, False

    def on_body(self, body: bytes) -> None:
        self.head_bytes = 0
        super().on_body(body)

    def on_message_complete(self) -> None:
        if not self.in_body:
            return
        self.head_bytes, self.in_body, self.cycle.transport = 0, False, self.transport
        self.last_whole = self.cycle
        if not self.cycle.response_started:
            self.cycle.transport = _JoiningTransport(self)  # type: ignore[assignment]
            self.cycle.keep_alive = self.may_keep_alive and time.monotonic() < self.deadline
        super().on_message_complete()

    def shutdown(self) -> None:
        """Unlike uvicorn, answer a request that was sent just before the server began to stop."""
        self.deadline = -math.inf
        if self._is_answering:
            self.cycle.keep_alive = False
        if not self.lingering:
            self._after(LAST_CALL_SECONDS, self._on_silence)

    def linger(self) -> None:
        self.lingering = True
        self.flow.resume_reading()
        self._after(LINGER_SECONDS, self.transport.abort)
        with suppress(OSError, RuntimeError):  # The client has gone.
            self.transport.write_eof()

    @property
    def _is_answering(self) -> bool:
        return self.cycle is not None and not self.cycle.response_complete

    def _on_silence(self) -> None:
        if self._is_answering:
            self._after(HEAD_SECONDS, self._on_silence)
        elif self.head_bytes:
            self._refuse(RequestTimeout(f"the request's headers must arrive within {HEAD_SECONDS} seconds"))
        else:
            self.transport.close()

    def _refuse(self, error: JunjoError) -> None:
        if (earlier := self.last_whole) and not earlier.response_complete:
            # An error now would pass for that request's response. It gets its own, which ends the connection.
            self.ignores_input, earlier.keep_alive = True, False
            if not earlier.response_started:
                earlier.transport = _LingeringTransport(self)  # type: ignore[assignment]
            return
        if self._is_answering:
            # The application is told that its client has gone, so it writes nothing more.
            self.cycle.disconnected = True
            self.cycle.message_event.set()
            if self.cycle.response_started:
                self.transport.abort()
                return
        body = orjson.dumps(envelope(error))
        head = b"content-type: application/json\r\ncontent-length: %d\r\nconnection: close\r\n" % len(body)
        self.transport.write(STATUS_LINE[error.status] + head + b"\r\n" + body)
        self.linger()

    def _after(self, seconds: float, action: Callable[[], None]) -> None:
        self._cancel_timer()
        self.timer = self.loop.call_later(seconds, action)

    def _cancel_timer(self) -> None:
        if self.timer is not None:
            self.timer.cancel()
            self.timer = None


class _LingeringTransport:
    """What a request writes its answer to while the client may still be sending."""

    def __init__(self, connection: Connection) -> None:
        self.write, self.is_closing = connection.transport.write, connection.transport.is_closing
        self.close = connection.linger


class _JoiningTransport:
    """Sends the head of a response of known length with its body, which saves a system call and a packet."""

    def __init__(self, connection: Connection) -> None:
        self.cycle, self.transport, self.head = connection.cycle, connection.transport, b""
        self.is_closing, self.close = self.transport.is_closing, self.transport.close

    def write(self, data: bytes) -> None:
        cycle = self.cycle
        if not self.head and cycle.expected_content_length and cycle.scope["method"] != "HEAD":
            self.head = data
            return
        if cycle.response_started:
            cycle.transport = self.transport
        self.transport.write(self.head + data)
