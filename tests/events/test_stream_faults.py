"""No event is lost or repeated when servers die or the database goes away."""

import http.client
import itertools
import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from urllib.parse import urlsplit

import httpx
import pytest

from tests.support.environment import POSTGRESQL_URL
from tests.support.nginx import free_port, is_listening
from tests.support.receivers import Receiver
from tests.support.relay import Relay
from tests.support.servers import wait_for
from tests.support.streams import listen

pytestmark = pytest.mark.both_databases

LAST = "the-last-to-join"


def keep_writing(api, group, name, acknowledged, stop):
    for turn in itertools.count():
        if stop.wait(0.01):
            return
        with suppress(httpx.TransportError):
            if api.post(f"/v1/groups/{group}/members", {"userId": f"{name}-{turn}"}).status == 201:
                acknowledged.append(f"{name}-{turn}")


def keep_resuming(api, group, position, seed, abandon):
    """Read a few frames, hang up and come back, until the last player joins."""
    chance, seen = random.Random(seed), []
    while not abandon.is_set():
        with suppress(OSError, http.client.HTTPException), listen(api, group, position) as stream:
            for frame in itertools.islice(stream, chance.randint(1, 12)):
                seen.append(frame.data)
                position = frame.id
                if frame.data["userId"] == LAST:
                    return seen
        time.sleep(chance.uniform(0, 0.1))
    return seen


def joined_in_commit_order(api, group):
    entries, before = [], ""
    while True:
        page = api.get(f"/v1/groups/{group}/audit?limit=100&actions=member.joined{before}").ok()
        entries += page["items"]
        if not page["nextCursor"]:
            return [entry["targetId"] for entry in reversed(entries)]
        before = f"&before={page['nextCursor']}"


def test_every_acknowledged_write_is_streamed_once_and_delivered_through_a_kill(deployment):
    settings = {"PORT": free_port(), "WEB_CONCURRENCY": 2, "WEBHOOK_ALLOW_PRIVATE_HOSTS": 1}
    server = deployment.serve(**settings)
    api = server.new_game()
    group = api.group()
    with listen(api, group) as stream:
        start = stream.headers["x-junjo-stream-position"]
    acknowledged, stop_writing, abandon = [], threading.Event(), threading.Event()

    def wait_for_writes(count):
        target = len(acknowledged) + count
        wait_for(lambda: len(acknowledged) >= target, "writes")

    with Receiver() as receiver, ThreadPoolExecutor(8) as threads:
        receiver.subscribe(api)
        writers = [
            threads.submit(keep_writing, api, group, name, acknowledged, stop_writing) for name in "abcd"
        ]
        subscribers = [threads.submit(keep_resuming, api, group, start, seed, abandon) for seed in range(4)]
        try:
            wait_for_writes(100)
            server.kill()
            wait_for(lambda: not is_listening(server.port), "the workers to die")
            deployment.serve(**settings)
            wait_for_writes(100)
            stop_writing.set()
            for writer in writers:
                writer.result()
            api.member(group, LAST)
            views = [subscriber.result(timeout=60) for subscriber in subscribers]
        finally:
            stop_writing.set()
            abandon.set()

        # A write may also have committed just before the kill, unacknowledged.
        committed = joined_in_commit_order(api, group)
        assert set(acknowledged) < set(committed)
        for seen in views:
            assert [event["userId"] for event in seen] == committed
        streamed = {event["id"]: event for event in views[0]}
        wait_for(lambda: {event["id"]: event for event in receiver.events} == streamed, "every webhook")
        assert all(request.is_signed() for request in receiver.requests)


@pytest.mark.skipif(not POSTGRESQL_URL, reason="only PostgreSQL has a connection to lose")
def test_a_node_that_loses_the_database_for_a_while_loses_no_event(deployment):
    api = deployment.serve().new_game()
    group = api.group()
    database = urlsplit(deployment.database_url)
    with Relay(database.hostname, database.port or 5432) as relay:
        address = f"{database.netloc.rpartition('@')[0]}@127.0.0.1:{relay.port}"
        cut_off = deployment.serve(
            DATABASE_URL=database._replace(netloc=address).geturl(), JUNJO_HEARTBEAT_SECONDS=1
        )
        reader = cut_off.api(api.token)
        with listen(reader, group) as stream:
            api.member(group, "before")
            assert stream.next().data["userId"] == "before"

            with relay.cut():
                api.member(group, "during")
                cut_off.wait_for_output("streams are waiting for the database")
                assert reader.get(f"/v1/events/{group}").error == (503, "unavailable")
                assert [stream.next_frame().raw for _ in range(2)] == [b":heartbeat\n\n"] * 2

            assert stream.next().data["userId"] == "during"
            api.member(group, "after")
            assert stream.next().data["userId"] == "after"
