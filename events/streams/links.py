"""What ASGI leaves out: seeing that a client has stopped reading, and hanging up on it.

Each server's connection is reached through the `send` that it gave us.
"""

import asyncio
import socket
from contextlib import suppress
from functools import partial
from typing import Any

from junjo.server.context import Send

# Left alone, the kernel would hold megabytes for each client that does not read.
SOCKET_BUFFER_BYTES = 128 * 1024


class Link:
    """Under a server that we do not know, a stream relies on `send` to wait for the client."""

    _socket: Any = None

    def give_up_after(self, seconds: int) -> None:
        """Close once the client has acknowledged nothing for this long. Linux would wait for 15 minutes."""
        with suppress(OSError, AttributeError):
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, seconds * 1000)

    @property
    def is_backed_up(self) -> bool:
        return False

    async def writable(self) -> None:
        pass

    def release(self) -> None:
        """Call it before the response ends."""

    def abort(self) -> None:
        """Close now. An ordinary close waits until the client has read everything."""


class UvicornLink(Link):
    def __init__(self, transport: asyncio.Transport) -> None:
        self.transport = transport
        if not transport.is_closing():
            transport.set_write_buffer_limits(high=0)
            self._socket = transport.get_extra_info("socket")
            _limit_buffer(self._socket)

    @property
    def is_backed_up(self) -> bool:
        return not self.transport.is_closing() and self.transport.get_write_buffer_size() > 0

    def abort(self) -> None:
        self.transport.abort()


class DaphneLink(Link):
    """daphne's `send` never waits, so this is the Twisted producer that is told when to."""

    def __init__(self, request: Any) -> None:
        self.request = request
        self._writable = asyncio.Event()
        self._writable.set()
        if request.channel is not None:
            request.registerProducer(self, True)
            self._socket = request.transport.getHandle()
            _limit_buffer(self._socket)

    @property
    def is_backed_up(self) -> bool:
        return not self._writable.is_set()

    async def writable(self) -> None:
        await self._writable.wait()

    def release(self) -> None:
        if self.request.channel is not None:
            self.request.unregisterProducer()

    def abort(self) -> None:
        if self.request.channel is not None:
            self.request.transport.abortConnection()

    def pauseProducing(self) -> None:  # noqa: N802
        self._writable.clear()

    def resumeProducing(self) -> None:  # noqa: N802
        self._writable.set()

    stopProducing = pauseProducing


def link_behind(send: Send) -> Link:
    if transport := getattr(getattr(send, "__self__", None), "transport", None):
        return UvicornLink(transport)
    if isinstance(send, partial) and send.args and hasattr(send.args[0], "registerProducer"):
        return DaphneLink(send.args[0])
    return Link()


def _limit_buffer(connection: Any) -> None:
    # It fails if the client has just gone, and where daphne itself speaks TLS.
    with suppress(OSError, AttributeError):
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, SOCKET_BUFFER_BYTES)
