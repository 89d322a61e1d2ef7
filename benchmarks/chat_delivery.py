"""Players who post to one channel as fast as they can, and others who listen on their own streams."""

import asyncio
import re
import sys
import time
from collections.abc import Sequence
from itertools import count
from statistics import quantiles

from benchmarks.site import Measured

_HEARD = re.compile(rb'"text":"Message (\d+)"')
_LENGTH = re.compile(rb"content-length: (\d+)", re.IGNORECASE)
PATIENCE_SECONDS = 20


def _head(request_line: str, token: str, *headers: str) -> bytes:
    lines = [f"{request_line} HTTP/1.1", "Host: localhost", f"Authorization: Bearer {token}", *headers]
    return "\r\n".join([*lines, "", ""]).encode()


class _Listener(asyncio.Protocol):
    """It only notes what came when, since it shares the machine. The reading is done afterwards."""

    def __init__(self) -> None:
        self.chunks: list[tuple[float, bytes]] = []

    def data_received(self, data: bytes) -> None:
        self.chunks.append((time.monotonic(), data))

    def arrivals(self) -> list[tuple[int, float]]:
        found, rest = [], b""
        for moment, chunk in self.chunks:
            whole, _, rest = (rest + chunk).rpartition(b"\n\n")
            found += [(int(number), moment) for number in _HEARD.findall(whole)]
        return found


async def deliver(
    port: int, path: str, senders: Sequence[str], listeners: dict[str, str], seconds: int
) -> Measured:
    """The messages a second that reach every listener, and the time from a post to the last of them.

    `senders` are tokens, and `listeners` has tokens by user id.
    """
    loop, numbers = asyncio.get_running_loop(), count()
    sent: dict[int, float] = {}
    streams = [await loop.create_connection(_Listener, "127.0.0.1", port) for _ in listeners]
    for (transport, _), (user_id, token) in zip(streams, listeners.items(), strict=True):
        target = f"GET /v1/users/{user_id}/events?types=message.created"
        transport.write(_head(target, token, "Accept: text/event-stream"))

    async def until_all_have_heard() -> None:
        async with asyncio.timeout(PATIENCE_SECONDS):
            for _, one in streams:
                while not (one.chunks and len(one.arrivals()) >= len(sent)):
                    await asyncio.sleep(0.05)

    async def send(token: str, until: float) -> None:
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        while (now := time.monotonic()) < until:
            sent[number := next(numbers)] = now
            body = b'{"text":"Message %d"}' % number
            headers = "Content-Type: application/json", f"Content-Length: {len(body)}"
            writer.write(_head(f"POST {path}", token, *headers) + body)
            head = await reader.readuntil(b"\r\n\r\n")
            response = await reader.readexactly(int(_LENGTH.findall(head)[0]))
            if not head.startswith(b"HTTP/1.1 201"):
                sys.exit(f"a post failed: {response!r}")
        writer.close()

    await until_all_have_heard()
    started = time.monotonic()
    await asyncio.gather(*(send(token, started + seconds) for token in senders))
    await asyncio.sleep(0.2)  # Reading the chunks now would delay the last ones.
    await until_all_have_heard()
    heard = [listener.arrivals() for _, listener in streams]
    for transport, _ in streams:
        transport.abort()

    order = [number for number, _ in heard[0]]
    if sorted(order) != sorted(sent) or any([number for number, _ in one] != order for one in heard):
        sys.exit("a listener missed a message, had one twice, or had them in another order")
    last = [max(moment for _, moment in arrivals) for arrivals in zip(*heard, strict=True)]
    delays = quantiles([(at - sent[number]) * 1000 for number, at in zip(order, last, strict=True)], n=100)
    return Measured(len(sent) / (max(last) - started), delays[49], delays[98])
