"""What an open stream costs, and how soon an event reaches it."""

import asyncio
import random
import resource
import sys
import time
from itertools import chain
from statistics import median, quantiles
from typing import Any

from benchmarks.report import print_table, verdict
from benchmarks.site import Site, megabytes, workers_of

STREAMS = 10_000
POLLS = 5_000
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
        self.arrivals += [time.monotonic()] * data.count(b'"type":"member.joined"')


def measure_streams(site: Site) -> None:
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most, 2 * STREAMS), most))
    for measure in (_measure, _measure_one_group, _measure_polls):
        with site.serving() as server:
            asyncio.run(measure(site, server))


async def _measure(site: Site, server: Any) -> None:
    api, (worker,) = server.api(site.key), workers_of(server)
    await _listen(site, server.port, f"events/{site.groups[0]}")
    before = megabytes(worker)
    listeners: dict[str, list[Listener]] = {}
    for group in site.groups:
        opening = (_listen(site, server.port, f"events/{group}") for _ in range(STREAMS // len(site.groups)))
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


async def _measure_one_group(site: Site, server: Any) -> None:
    api, group = server.api(site.key), site.groups[0]
    listeners = await _crowd(site, server.port, f"events/{group}", STREAMS)
    quiet = await asyncio.to_thread(site.load, server.url, "check", 3)
    checks, sent = asyncio.create_task(asyncio.to_thread(site.load, server.url, "check", 3)), []
    for _ in range(3):
        sent.append(time.monotonic())
        await asyncio.to_thread(api.member, group, f"in-a-crowd-{time.time_ns()}")
        await _until_heard(listeners, len(sent))
        await asyncio.sleep(max(0, sent[-1] + 1 - time.monotonic()))
    last = median(max(one.arrivals[turn] for one in listeners) - at for turn, at in enumerate(sent))
    rows = [
        ["Idle", *quiet.cells(), ""],
        ["An event a second", *(await checks).cells(), f"{last * 1000:.0f}"],
    ]
    header = ["The group", "Checks a second", "p50 ms", "p99 ms", "Request to last frame, ms"]
    print_table(f"{STREAMS:,} subscribers of one group", header, rows)
    for listener in listeners:
        listener.transport.abort()


async def _measure_polls(site: Site, server: Any) -> None:
    api, (worker,) = server.api(site.key), workers_of(server)
    path = f"events?wait=30&after={api.get('/v1/events').ok()['nextCursor']}"
    await _crowd(site, server.port, path, 100)
    before, threads = megabytes(worker), worker.num_threads()
    listeners = await _crowd(site, server.port, path, POLLS)
    kilobytes, more_threads = (megabytes(worker) - before) * 1000 / POLLS, worker.num_threads() - threads
    sent = time.monotonic()
    await asyncio.to_thread(api.member, site.groups[0], f"polled-for-{time.time_ns()}")
    await _until_heard(listeners, 1)
    last = max(one.arrivals[0] for one in listeners) - sent
    row = [f"{kilobytes:.1f}", str(more_threads), f"{last * 1000:.0f}"]
    print_table(
        f"{POLLS:,} waiting long polls", ["KB each", "More threads", "Request to last response, ms"], [row]
    )
    for listener in listeners:
        listener.transport.abort()


async def _until_heard(listeners: list[Listener], count: int) -> None:
    async with asyncio.timeout(20):
        for listener in listeners:
            while len(listener.arrivals) < count:
                await asyncio.sleep(0.05)


async def _crowd(site: Site, port: int, path: str, size: int) -> list[Listener]:
    listeners: list[Listener] = []
    while len(listeners) < size:
        listeners += await asyncio.gather(*(_listen(site, port, path) for _ in range(100)))
    return listeners


async def _listen(site: Site, port: int, path: str) -> Listener:
    request = f"GET /v1/{path} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {site.key}\r\n\r\n"
    loop = asyncio.get_running_loop()
    _, listener = await loop.create_connection(lambda: Listener(request.encode()), "127.0.0.1", port)
    if not (response := await listener.opened).startswith(b"HTTP/1.1 200"):
        sys.exit(f"a stream did not open: {response!r}")
    return listener
