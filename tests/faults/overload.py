"""Scenarios in which clients send too much or too slowly, while the usual traffic must be served."""

import resource
import secrets
import threading
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress

import psycopg

from tests.faults import sqlite
from tests.faults.checks import PROMPT_SECONDS, expect, expect_deferred, expect_served
from tests.faults.stage import WORKERS, Stage
from tests.support.sockets import RawClient

MEGABYTE = 1 << 20
MAX_GROWTH_MEGABYTES = 96
# As docs/reliability.md states them.
STALL_SECONDS = 10
QUEUE_LENGTH = 1024


def huge_bodies(stage: Stage) -> None:
    def upload(chunked: bool) -> tuple[int, str | None]:
        piece = bytes(64 * 1024)
        framing = "Transfer-Encoding: chunked" if chunked else f"Content-Length: {100 * MEGABYTE}"
        with RawClient(stage.api) as client:
            client.send(client.head("POST", "/v1/groups", framing))
            for _ in range(100 * MEGABYTE // len(piece)):
                if client.has_answer():
                    break
                client.send(b"%x\r\n%s\r\n" % (len(piece), piece) if chunked else piece)
            return client.answer().error

    with _withstood(stage), ThreadPoolExecutor(48) as threads:
        errors = Counter(threads.map(upload, [True, False] * 24))
    expect(set(errors) == {(413, "payload_too_large")}, f"the answers were {dict(errors)}")


def deep_json(stage: Stage) -> None:
    nests = b"[" * 100_000 + b"]" * 100_000, b'{"a":' * 100_000 + b"1" + b"}" * 100_000, b"[" * 100_000
    with _withstood(stage):
        for nest in nests * 3:
            answer = stage.api.post("/v1/groups", raw=b'{"kind":"a","name":"b","metadata":{"a":%s}}' % nest)
            expect(answer.error == (400, "bad_request"), f"the answer was {answer}")


def wrong_keys(stage: Stage) -> None:
    """Made-up keys, and wrong secrets for a real key that no worker has verified, which each cost a hash."""
    unused = stage.server.new_game().token.partition(".")[0]

    def guess(prefix: str) -> list[int]:
        statuses = []
        with RawClient(stage.api) as client:
            for _ in range(40):
                client.token = f"{prefix}.{secrets.token_urlsafe(32)}"
                client.send(client.request("GET", "/v1/whoami"))
                statuses.append(client.answer().status)
        return statuses

    with _withstood(stage, seconds=30), ThreadPoolExecutor(24) as threads:
        guessed = threads.map(guess, [unused, f"jk_{secrets.token_urlsafe(12)}"] * 12)
        statuses = Counter(status for some in guessed for status in some)
    expect(set(statuses) == {401}, f"the answers were {dict(statuses)}")


def stalled_uploads(stage: Stage) -> str:
    """They stop in the headers, in a small body, or just short of the end of a large one."""
    with _withstood(stage, seconds=STALL_SECONDS + PROMPT_SECONDS), ExitStack() as stack:
        clients = [stack.enter_context(RawClient(stage.api)) for _ in range(450)]
        starts = [
            clients[0].request("POST", "/v1/groups")[:30],
            clients[0].request("POST", "/v1/groups", bytes(100))[:-1],
            clients[0].request("POST", "/v1/groups", bytes(MEGABYTE))[:-1],
        ]
        for number, client in enumerate(clients):
            client.send(starts[number % 3])
        statuses = Counter(client.answer().status for client in clients)
        expect(all(client.was_closed() for client in clients), "a stalled connection was left open")
    expect(set(statuses) == {408, 503} and statuses[408] >= 300, f"the answers were {dict(statuses)}")
    return f"{statuses[408]} timed out, {statuses[503]} refused for want of room"


def past_capacity(stage: Stage) -> str:
    """More writes than the queues hold, none of which can proceed."""
    allow_many_connections(4096)
    path, start = f"/v1/groups/{stage.traffic.guilds[0].id}/members/nobody/kick", time.monotonic()
    with ExitStack() as stack:
        clients = [stack.enter_context(RawClient(stage.api)) for _ in range(WORKERS * QUEUE_LENGTH + 200)]
        with memory_watched(stage), _writes_blocked(stage):
            sent_at = {}
            for client in clients:
                client.send(client.request("POST", path))
                sent_at[client] = time.monotonic()
            messages: Counter[str] = Counter()
            for client in clients:
                expect_deferred(answer := client.answer())
                waited = time.monotonic() - sent_at[client]
                expect(waited < PROMPT_SECONDS, f"an answer took {waited:.1f} s")
                messages[answer.message] += 1
    stage.await_recovery()
    expect_served(stage.traffic.since(start, "GET"))
    at_capacity = sum(count for message, count in messages.items() if "capacity" in message)
    expect(at_capacity >= 200, f"the answers were {dict(messages)}")
    return f"{at_capacity} of {len(clients)} were refused by the queue, the rest by the database"


@contextmanager
def _writes_blocked(stage: Stage) -> Iterator[None]:
    if stage.postgresql is None:
        with sqlite.holding_write_lock(stage.deployment.data_dir):
            yield
    else:
        with psycopg.connect(stage.deployment.database_url) as database:
            database.execute("LOCK TABLE groups_group IN EXCLUSIVE MODE")
            yield


@contextmanager
def _withstood(stage: Stage, seconds: float = PROMPT_SECONDS) -> Iterator[None]:
    start = time.monotonic()
    with memory_watched(stage):
        yield
    taken = time.monotonic() - start
    stage.await_recovery()
    expect_served(stage.traffic.since(start))
    expect(taken < seconds, f"refusing them took {taken:.1f} s")


@contextmanager
def memory_watched(stage: Stage) -> Iterator[list[int]]:
    before = {worker: worker.memory_info().rss for worker in stage.workers}
    growth, done = [0], threading.Event()

    def watch() -> None:
        while not done.wait(0.05):
            growth.extend(worker.memory_info().rss - usual for worker, usual in before.items())

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield growth
    finally:
        done.set()
    expect(set(stage.workers) == set(before), "a worker was replaced")
    expect(max(growth) < MAX_GROWTH_MEGABYTES * MEGABYTE, f"a worker grew by {max(growth) // MEGABYTE} MB")


def allow_many_connections(count: int) -> None:
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(ValueError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, count), hard))
