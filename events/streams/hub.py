"""A worker's one reader, which fetches each new row once and offers it to all who subscribe."""

import asyncio
import contextvars
import threading
from collections import deque
from collections.abc import Awaitable, Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from django.conf import settings

from events.streams import wakeups
from events.streams.feed import Feed
from events.streams.pages import RETRY_SECONDS, StreamPage, log_failure, query
from events.streams.subscriber import Subscriber
from junjo.server.pools import STREAMS, Pool

SWEEP_SECONDS = 5
TOPICS_PER_READ = 32
OFFERS_PER_TURN = 100
# Not 0: a loop that never rests starves the threads of the GIL.
REST_SECONDS = 0.002

# A thread of its own, so that no replay delays a live frame.
_LIVE = Pool("stream-live", 1)


@dataclass(eq=False, slots=True)
class Topic:
    feed: Feed
    name: str
    position: int
    # Of the row at that position.
    last_id: str
    subscribers: set[Subscriber] = field(default_factory=set)
    # Its next page is not read until everyone has been offered this one.
    is_being_offered: bool = False
    was_woken_meanwhile: bool = False


class _FanOut(NamedTuple):
    topic: Topic
    page: StreamPage
    waiting: list[Subscriber]


class Hub:
    """Wake-ups only say where to look: what is sent comes from the log, by number."""

    def __init__(self) -> None:
        self._topics: dict[Feed, dict[str, Topic]] = {}
        self._unread: dict[Topic, None] = {}  # A set that keeps its order, so that topics take turns.
        self._woken = asyncio.Event()
        self._fan_outs: deque[_FanOut] = deque()
        self._has_fan_outs = asyncio.Event()
        self._closed = threading.Event()
        self._tasks: list[asyncio.Task[None]] = []

    @contextmanager
    def serving(self, subscriber: Subscriber) -> Iterator[None]:
        if self._closed.is_set():
            subscriber.end()
        elif not self._tasks:
            self._start()
        feed, name = subscriber.subscription.feed, subscriber.subscription.topic
        topics = self._topics.setdefault(feed, {})
        if name not in topics:
            topics[name] = Topic(feed, name, subscriber.head, subscriber.subscription.head_id)
            # Nobody was listening between the view's look at the head and now.
            self._mark_unread(topics[name])
        topic = topics[name]
        topic.subscribers.add(subscriber)
        subscriber.head = max(subscriber.head, topic.position)
        try:
            yield
        finally:
            topic.subscribers.remove(subscriber)
            if not topic.subscribers:
                self._unread.pop(topic, None)
                del topics[name]
            if not topics:
                del self._topics[feed]

    def close(self) -> None:
        """End every stream, and any that opens from now on."""
        self._closed.set()
        for task in self._tasks:
            task.cancel()
        for feed in self._topics:
            for subscriber in self._subscribers(feed):
                subscriber.end()

    def _start(self) -> None:
        # In a context of their own, or they would log under the id of the first request.
        self._tasks = [
            asyncio.create_task(repeat(step), context=contextvars.Context())
            for step in (self._read, self._fan_out, self._sweep)
        ]
        loop = asyncio.get_running_loop()
        watcher = wakeups.Watcher(
            feeds=lambda: list(self._topics),
            positions=self._positions,
            wake=lambda feed, names: loop.call_soon_threadsafe(self._wake, feed, names),
            stop=self._closed,
        )
        threading.Thread(target=watcher.run, name="stream-wakeups", daemon=True).start()

    def _subscribers(self, feed: Feed) -> Iterator[Subscriber]:
        for topic in self._topics.get(feed, {}).values():
            yield from topic.subscribers

    def _positions(self, feed: Feed) -> dict[str, int]:
        """From a copy, since the watcher's thread asks too."""
        return {name: topic.position for name, topic in self._topics.get(feed, {}).copy().items()}

    def _wake(self, feed: Feed, names: Collection[str] | None) -> None:
        topics = self._topics.get(feed, {})
        for name in topics if names is None else names:
            if name in topics:
                self._mark_unread(topics[name])

    def _mark_unread(self, topic: Topic) -> None:
        if topic.is_being_offered:
            topic.was_woken_meanwhile = True
        else:
            self._unread[topic] = None
            self._woken.set()

    async def _read(self) -> None:
        while not self._unread:
            self._woken.clear()
            await self._woken.wait()
        topics = list(islice(self._unread, TOPICS_PER_READ))
        for topic in topics:
            del self._unread[topic]
        try:
            pages, rewound = await query(_LIVE, _next_pages, topics)
        except Exception:
            self._unread.update((topic, None) for topic in topics if topic.subscribers)
            raise
        for topic, page in zip(topics, pages, strict=True):
            if topic in rewound:
                _end_all(topic)
                continue
            if page.rows:
                topic.position, topic.last_id = page.through, topic.feed.id_of(page.rows[-1])
                self._offer(topic, page)
            if page.has_more and topic.subscribers:
                self._mark_unread(topic)

    def _offer(self, topic: Topic, page: StreamPage) -> None:
        """One who joins before a crowd has all had the page replays it."""
        topic.is_being_offered = True
        topic.was_woken_meanwhile = topic in self._unread
        self._unread.pop(topic, None)
        self._fan_outs.append(_FanOut(topic, page, list(topic.subscribers)))
        self._has_fan_outs.set()

    async def _fan_out(self) -> None:
        """Topics take turns, a few subscribers at a time, and requests are served in between."""
        await self._has_fan_outs.wait()
        offers = 0
        while self._fan_outs and offers < OFFERS_PER_TURN:
            topic, page, waiting = fan_out = self._fan_outs.popleft()
            for _ in range(min(len(waiting), OFFERS_PER_TURN)):
                if (subscriber := waiting.pop()) in topic.subscribers:
                    subscriber.offer(page)
                offers += 1
            if waiting:
                self._fan_outs.append(fan_out)
                continue
            topic.is_being_offered = False
            if topic.was_woken_meanwhile and topic.subscribers:
                self._mark_unread(topic)
        if offers >= OFFERS_PER_TURN:
            await asyncio.sleep(REST_SECONDS)
        if not self._fan_outs:
            self._has_fan_outs.clear()

    async def _sweep(self) -> None:
        """End the streams of revoked credentials and rewound logs, and find rows whose wake-up was lost."""
        await asyncio.sleep(min(SWEEP_SECONDS, settings.HEARTBEAT_SECONDS / 2))
        for feed in list(self._topics):
            credentials = {subscriber.subscription.credential for subscriber in self._subscribers(feed)}
            credentials.discard(None)  # A subscriber that stands for many clients checks theirs itself.
            if refusals := await query(STREAMS, feed.refusals, credentials):
                for subscriber in self._subscribers(feed):
                    if subscriber.subscription.credential in refusals:
                        subscriber.end(refusals[subscriber.subscription.credential])
            for topic in await query(STREAMS, _rewound, list(self._topics.get(feed, {}).values())):
                _end_all(topic)
            self._wake(feed, await query(STREAMS, feed.moved_past, self._positions(feed)))


def _next_pages(topics: list[Topic]) -> tuple[list[StreamPage], set[Topic]]:
    pages = [StreamPage(topic.feed, topic.name, topic.position, topic.position) for topic in topics]
    return pages, _rewound([topic for topic, page in zip(topics, pages, strict=True) if page.rows])


def _rewound(topics: list[Topic]) -> set[Topic]:
    """Those whose last row is gone: the database was restored, or failed over to a standby that lagged."""
    lost: set[str] = set()
    for feed in {topic.feed for topic in topics}:
        lost.update(feed.lost({topic.last_id for topic in topics if topic.feed is feed and topic.last_id}))
    return {topic for topic in topics if topic.last_id in lost}


def _end_all(topic: Topic) -> None:
    """Each client resumes, and is then told whether its own position is gone."""
    for subscriber in topic.subscribers:
        subscriber.end()


async def repeat(step: Callable[[], Awaitable[None]]) -> None:
    while True:
        try:
            await step()
        except Exception as error:
            log_failure(error)
            await asyncio.sleep(RETRY_SECONDS)
