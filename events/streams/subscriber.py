"""One client's place in a topic."""

import asyncio
from collections.abc import Awaitable, Callable

from django.conf import settings

from events.streams.feed import Subscription
from events.streams.pages import DATABASE_AWAY, RETRY_SECONDS, StreamPage, query
from junjo.server.pools import STREAMS

# Too slow is staying this far behind for this long, or having had no room for a heartbeat by the next.
MAX_LAG_BYTES = 1024 * 1024
MAX_LAG_SECONDS = 1
# Heartbeats fall on so many moments in each period, so that the loop wakes once for many of them.
BEATS_PER_PERIOD = 120


class Subscriber:
    """It has no queue. One that misses a page, like one that resumes, reads the log at its own pace."""

    def __init__(self, subscription: Subscription, send: Callable[[bytes], Awaitable[None]]) -> None:
        self.subscription, self._send = subscription, send
        self.position, self.head = subscription.after, subscription.head
        self._loop = asyncio.get_running_loop()
        # Its result is the last frame to send.
        self.ended: asyncio.Future[bytes] = self._loop.create_future()
        self._work = asyncio.Event()
        self._offered: StreamPage | None = None
        self._heartbeat_due = False
        self._blocked = False
        self._lag_bytes = 0
        self._last_chance: asyncio.TimerHandle | None = None

    def offer(self, page: StreamPage) -> None:
        """Take note of the topic's newest rows. It never waits, so no client can delay another."""
        self._offered, self.head = page, max(self.head, page.through)
        self._work.set()
        if self._blocked:
            self._set_lag(self._lag_bytes + len(page.encoded(self.subscription.variant, page.after)))

    def end(self, last_frame: bytes = b"") -> None:
        if not self.ended.done():
            self.ended.set_result(last_frame)

    async def write_forever(self) -> None:
        self._schedule_beat()
        try:
            # Even when empty, as daphne holds the headers back until it has a body.
            await self._write(self.subscription.opening)
            while True:
                if self._heartbeat_due:
                    await self._write(self._heartbeat())
                    self._heartbeat_due = False
                elif self._is_behind:
                    if frames := await self._next_frames():
                        await self._write(frames)
                    del frames  # An idle stream keeps nothing.
                else:
                    self._offered = None
                    self._set_lag(0)
                    self._work.clear()
                    await self._work.wait()
        finally:
            self._timer.cancel()

    @property
    def _is_behind(self) -> bool:
        return self.position < self.head

    def _heartbeat(self) -> bytes:
        return self.subscription.feed.heartbeat()

    async def _next_frames(self) -> bytes:
        if (page := await self._next_page()) is None:
            return b""
        after, self.position = self.position, page.through
        return page.encoded(self.subscription.variant, after)

    async def _next_page(self) -> StreamPage | None:
        subscription, page = self.subscription, self._offered
        if page is None or not page.after <= self.position < page.through:
            try:
                page = await query(
                    STREAMS, StreamPage, subscription.feed, subscription.topic, self.position, self.head
                )
            except DATABASE_AWAY:
                await asyncio.sleep(RETRY_SECONDS)
                return None
        return page

    async def _write(self, frames: bytes) -> None:
        # Others see this flag only if the send has to wait for the client.
        self._blocked = True
        await self._send(frames)
        self._blocked = False
        self._set_lag(max(0, self._lag_bytes - len(frames)))

    def _set_lag(self, size: int) -> None:
        self._lag_bytes = size
        if size > MAX_LAG_BYTES:
            self._last_chance = self._last_chance or self._loop.call_later(MAX_LAG_SECONDS, self.end)
        elif self._last_chance:
            self._last_chance.cancel()
            self._last_chance = None

    def _beat(self) -> None:
        if self._heartbeat_due and self._blocked:
            self.end()
        self._heartbeat_due = True
        self._work.set()
        self._schedule_beat()

    def _schedule_beat(self) -> None:
        step = settings.HEARTBEAT_SECONDS / BEATS_PER_PERIOD
        self._timer = self._loop.call_at((self._loop.time() // step + BEATS_PER_PERIOD) * step, self._beat)
