"""The hub and its consumers on an event loop in this process, where what they hold can be seen."""

import asyncio
import gc
import weakref
from types import SimpleNamespace

from prometheus_client import REGISTRY

from events.streams import wakeups
from events.streams.consumer import StreamConsumer
from events.streams.feed import Feed, Subscription
from events.streams.hub import Hub


class Counting(Feed):
    name = "counting"
    head = 0

    def read(self, topic, after, limit):
        return [SimpleNamespace(number=number) for number in range(after + 1, self.head + 1)][:limit]

    def frame(self, row, variant):
        return b"%d " % row.number if row.number % variant == 0 else b""

    def refusals(self, credentials):
        return {credential: b"bye" for credential in credentials if credential == "revoked"}


class Client:
    def __init__(self, hub, subscription):
        self.received, self.incoming = b"", asyncio.Queue()
        consumer = StreamConsumer(hub, subscription)
        self.subscriber = weakref.ref(consumer.subscriber)
        self.task = asyncio.create_task(consumer({}, self.incoming.get, self.send))

    async def send(self, message):
        self.received += message["body"]
        if not message["more_body"]:
            self.vanish()

    def vanish(self):
        self.incoming.put_nowait({"type": "http.disconnect"})

    async def until(self, ending):
        while not self.received.endswith(ending):
            await asyncio.sleep(0.01)
        return self.received


def run(scenario, settings, monkeypatch):
    """With no wake-ups at all, so that the sweep has to find everything."""
    settings.HEARTBEAT_SECONDS = 3600
    monkeypatch.setattr("events.streams.hub.SWEEP_SECONDS", 0.01)
    monkeypatch.setattr(wakeups.Watcher, "run", lambda self: None)
    asyncio.run(asyncio.wait_for(scenario(Hub(), Counting()), 60))


def test_each_subscriber_gets_its_own_view_from_its_own_position(settings, monkeypatch):
    async def scenario(hub, feed):
        feed.head = 250
        live = Client(hub, Subscription(feed, head=250, variant=1, credential="good"))
        filtered = Client(hub, Subscription(feed, head=250, after=0, variant=200, credential="good"))
        feed.head = 330
        ahead = Client(hub, Subscription(feed, head=330, variant=50, credential="good"))
        feed.head = 600
        assert await live.until(b"600 ") == b"".join(b"%d " % number for number in range(251, 601))
        assert await filtered.until(b"600 ") == b"200 400 600 "
        assert await ahead.until(b"600 ") == b"350 400 450 500 550 600 "

    run(scenario, settings, monkeypatch)


def test_ended_streams_leave_no_task_subscriber_or_count_behind(settings, monkeypatch):
    async def scenario(hub, feed):
        revoked = Client(hub, Subscription(feed, head=0, variant=1, credential="revoked"))
        await revoked.task
        assert revoked.received == b"bye"
        tasks = asyncio.all_tasks()

        feed.head = 1
        subscriptions = [
            Subscription(feed, topic=str(index % 7), head=0, variant=1, credential="good")
            for index in range(50)
        ]
        clients = [Client(hub, subscription) for subscription in subscriptions]
        for client in clients:
            await client.until(b"1 ")
        assert REGISTRY.get_sample_value("junjo_open_streams") == 50
        for client in clients:
            client.vanish()
            await client.task
        gc.collect()
        assert [client for client in clients if client.subscriber()] == []
        assert asyncio.all_tasks() == tasks
        assert REGISTRY.get_sample_value("junjo_open_streams") == 0

    run(scenario, settings, monkeypatch)


def test_a_stream_that_opens_during_shutdown_ends_at_once(settings, monkeypatch):
    async def scenario(hub, feed):
        hub.close()
        late = Client(hub, Subscription(feed, head=0, variant=1, credential="good"))
        await late.task
        assert late.received == b""

    run(scenario, settings, monkeypatch)


def test_a_crowd_on_one_topic_does_not_hold_up_another(settings, monkeypatch):
    monkeypatch.setattr("events.streams.hub.OFFERS_PER_TURN", 2)

    async def scenario(hub, feed):
        def client(topic):
            return Client(hub, Subscription(feed, topic=topic, head=0, variant=1, credential="good"))

        feed.head = 1
        crowd, alone = [client("crowded") for _ in range(100)], client("quiet")
        await alone.until(b"1 ")
        assert sum(bool(one.received) for one in crowd) < 50
        feed.head = 2
        assert {await one.until(b"2 ") for one in crowd} == {b"1 2 "}

    run(scenario, settings, monkeypatch)
