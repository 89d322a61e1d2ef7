"""The least HTTP that will do, since the players share the machine with the server."""

import asyncio
import random
import re
from collections.abc import Callable
from typing import Any

_LENGTH = re.compile(rb"(?i)\r\ncontent-length: (\d+)")
_FRAME_ID = re.compile(rb"^id: (\S+)$", re.MULTILINE)


class _Connection(asyncio.Protocol):
    transport: Any = None
    response: asyncio.Future[tuple[int, bytes]]

    def connection_made(self, transport: Any) -> None:
        self.transport, self.unread = transport, b""

    def data_received(self, data: bytes) -> None:
        self.unread += data
        head, is_whole, body = self.unread.partition(b"\r\n\r\n")
        length = _LENGTH.search(head)
        if is_whole and len(body) >= (int(length[1]) if length else 0):
            self.unread = b""
            self.response.set_result((int(head[9:12]), body))

    def connection_lost(self, error: Exception | None) -> None:
        self.transport = None
        if hasattr(self, "response") and not self.response.done():
            self.response.set_result((0, b"the connection was lost"))


class Pool:
    """Connections that stay open and that all players share, as a proxy's do."""

    def __init__(self, port: int) -> None:
        self.port = port
        self._idle: list[_Connection] = []

    async def send(self, request: bytes) -> tuple[int, bytes]:
        """The status and the body. The status is 0 if no response came."""
        loop, connection = asyncio.get_running_loop(), None
        while self._idle and not (connection and connection.transport):
            # At random, or one connection, and so one worker, would get nearly all of them.
            connection = self._idle.pop(random.randrange(len(self._idle)))
        if not (connection and connection.transport):
            try:
                _, connection = await loop.create_connection(_Connection, "127.0.0.1", self.port)
            except ConnectionError as error:
                return 0, str(error).encode()
        connection.response = loop.create_future()
        connection.transport.write(request)
        response = await connection.response
        self._idle.append(connection)
        return response


class Stream(asyncio.Protocol):
    """One connection's server-sent events. It asks as HTTP/1.0, so that they do not come in chunks."""

    def __init__(self, request: bytes, on_frames: Callable[[bytes, bytes | None], None]) -> None:
        self.request, self.on_frames = request, on_frames
        self.is_open = False
        self.ended = asyncio.Event()

    async def connect(self, port: int) -> None:
        await asyncio.get_running_loop().create_connection(lambda: self, "127.0.0.1", port)

    def connection_made(self, transport: Any) -> None:
        self.transport, self.unread = transport, b""
        transport.write(self.request)

    def data_received(self, data: bytes) -> None:
        self.is_open = self.is_open or data[9:12] == b"200"
        frames, _, self.unread = (self.unread + data).rpartition(b"\n\n")
        if frames and self.is_open:
            ids = _FRAME_ID.findall(frames)
            self.on_frames(frames, ids[-1] if ids else None)

    def connection_lost(self, error: Exception | None) -> None:
        self.ended.set()
