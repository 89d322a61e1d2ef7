"""What an open stream costs, and how soon an event reaches it."""

import asyncio
import random
import resource
import sys
import time
from itertools import chain
from statistics import quantiles
from typing import Any

from benchmarks.report import print_table, verdict
from benchmarks.site import Site, megabytes, workers_of

STREAMS = 10_000
WRITES = 500
WRITES_PER_SECOND = 50
TARGET_KILOBYTES = 50
TARGET_MILLISECONDS = 100


class Listener(asyncio.Protocol):
    """Notes when each event arrives, and does nothing else, since it shares the machine."""

    def __init__(self, request: bytes) -> None:
        self.request = request
        self.opened: asyncio.Future[bytes] = asyncio.get_running_loop().create_future()
        self.arrivals: list[float] = []

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        assert isinstance(transport, asyncio.WriteTransport)
        self.transport = transport
        transport.write(self.request)

    def data_received(self, data: bytes) -> None:
        if not self.opened.done():
            self.opened.set_result(data)
        self.arrivals += [time.monotonic()] * data.count(b"event: member.joined")


def measure_streams(site: Site) -> None:
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most, 2 * STREAMS), most))
    with site.serving() as server:
        asyncio.run(_measure(site, server))


async def _measure(site: Site, server: Any) -> None:
    api, (worker,) = server.api(site.key), workers_of(server)
    await _listen(site, server.port, site.groups[0])
    before = megabytes(worker)
    listeners: dict[str, list[Listener]] = {}
    for group in site.groups:
        opening = (_listen(site, server.port, group) for _ in range(STREAMS // len(site.groups)))
        listeners[group] = await asyncio.gather(*opening)

    sent = {}
    for group in random.Random(1).sample(site.groups, WRITES):
        sent[group] = time.monotonic()
        await asyncio.to_thread(api.member, group, f"listened-to-{time.time_ns()}")
        await asyncio.sleep(1 / WRITES_PER_SECOND)
    await asyncio.sleep(3)
    kilobytes = (megabytes(worker) - before) * 1000 / STREAMS

    heard = [(listener.arrivals, at) for group, at in sent.items() for listener in listeners[group]]
    if any(len(arrivals) != 1 for arrivals, _ in heard):
        sys.exit("a stream missed or repeated an event")
    percentiles = quantiles([(arrivals[0] - at) * 1000 for arrivals, at in heard], n=100)
    rows = [
        ["Memory for each stream", f"{kilobytes:.1f} KB", verdict(kilobytes <= TARGET_KILOBYTES)],
        ["Request to frame, p50", f"{percentiles[49]:.0f} ms", ""],
        [
            "Request to frame, p99",
            f"{percentiles[98]:.0f} ms",
            verdict(percentiles[98] < TARGET_MILLISECONDS),
        ],
    ]
    print_table(f"{STREAMS:,} open streams on one worker", ["Measure", "Value", ""], rows)
    for listener in chain.from_iterable(listeners.values()):
        listener.transport.abort()


async def _listen(site: Site, port: int, group: str) -> Listener:
    request = (
        f"GET /v1/events/{group} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {site.key}\r\n\r\n"
    )
    loop = asyncio.get_running_loop()
    _, listener = await loop.create_connection(lambda: Listener(request.encode()), "127.0.0.1", port)
    if not (answer := await listener.opened).startswith(b"HTTP/1.1 200"):
        sys.exit(f"a stream did not open: {answer!r}")
    return listener
