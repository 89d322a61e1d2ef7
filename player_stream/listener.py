"""One client of a player's stream."""

import asyncio
from collections.abc import Awaitable, Callable, Hashable
from typing import Protocol

import orjson

from events.positions import pruned_through
from events.streams.pages import DATABASE_AWAY, RETRY_SECONDS, query
from events.streams.subscriber import Subscriber
from junjo.server.pools import STREAMS
from player_stream.delivery import Delivery, Shown
from player_stream.replay import Replayed, replay
from player_stream.subscription import PlayerSubscription

MAX_QUEUED = 200


class Progress(Protocol):
    """How far into the game's feed every listener has been offered its events."""

    place: int
    cursor: str


class Listener(Subscriber):
    """It replays as far as `head`, and is offered what follows. If it falls behind, it replays that too."""

    subscription: PlayerSubscription

    def __init__(self, subscription: PlayerSubscription, send: Callable[[bytes], Awaitable[None]]) -> None:
        super().__init__(subscription, send)
        self._cursor = self._sent_cursor = subscription.cursor
        self._progress: Progress | None = None
        self._queue: list[Shown] = []
        # Only the latest frame about each player is kept, so a client that is slow costs no more.
        self._unstored: dict[Hashable, bytes] = {}

    def go_live(self, progress: Progress) -> None:
        self._progress, self.head = progress, max(self.head, progress.place)
        self.wake()

    def deliver(self, delivery: Delivery) -> None:
        """It never waits, so no client can delay another."""
        shown = delivery.shown
        if (
            self._progress is None
            or shown.place <= self.head
            or not self.subscription.wanted.includes(delivery)
        ):
            return
        self._skip_ahead()
        if self.position < self.head or self._blocked or len(self._queue) >= MAX_QUEUED:
            self._queue, self.head = [], shown.place
        else:
            self._queue.append(shown)
        self.wake()

    def hold_unstored(self, event_type: str, user_id: str, frame: bytes) -> None:
        """For a change of profile or presence. It is sent at the next `wake`."""
        wanted = self.subscription.wanted
        if wanted.has_type(event_type) and not wanted.addressed_only:
            # Moved to the end, since each type of frame says whether the player is online.
            self._unstored.pop((event_type, user_id), None)
            self._unstored[event_type, user_id] = frame

    def wake(self) -> None:
        self._work.set()

    @property
    def _is_behind(self) -> bool:
        return self.position < self.head or bool(self._queue or self._unstored)

    def _heartbeat(self) -> bytes:
        """With a newer cursor, if there is one. A quiet player's would otherwise be pruned in the end."""
        self._skip_ahead()
        if self._cursor == self._sent_cursor:
            return super()._heartbeat()
        self._sent_cursor = self._cursor
        return b":heartbeat\nid: %b\n\n" % self._cursor.encode()

    async def _next_frames(self) -> bytes:
        shown = await self._next_events()
        self._sent_cursor = shown[-1].cursor if shown else self._sent_cursor
        unstored, self._unstored = self._unstored, {}
        return b"".join([*(one.frame for one in shown), *unstored.values()])

    async def _next_events(self) -> list[Shown]:
        if self.position >= self.head:
            shown, self._queue = (
                self._queue[: self.subscription.limit],
                self._queue[self.subscription.limit :],
            )
            if shown:
                self.position = self.head = shown[-1].place
                self._cursor = shown[-1].cursor
            return shown
        try:
            replayed = await query(STREAMS, self._replay, self.position, self.head)
        except DATABASE_AWAY:
            await asyncio.sleep(RETRY_SECONDS)
            return []
        if replayed is None:
            self.end()  # The client resumes, and is told that its cursor has expired.
            await asyncio.sleep(RETRY_SECONDS)
            return []
        self.position, self._cursor = replayed.through, replayed.cursor
        return replayed.shown

    def _replay(self, after: int, head: int) -> Replayed | None:
        asked = self.subscription
        replayed = replay(asked.topic, asked.user_id, asked.wanted, after=after, head=head, limit=asked.limit)
        return replayed if after >= pruned_through(asked.topic) else None

    def _skip_ahead(self) -> None:
        """Past other players' events, if it has been given all of its own."""
        progress = self._progress
        if progress and not self._queue and self.head <= self.position < progress.place:
            self.position = self.head = progress.place
            self._cursor = progress.cursor


class PollingListener(Listener):
    """It waits for the player's next events, and then goes."""

    def end(self, last_frame: bytes = b"") -> None:
        """However the wait ends, the client gets a page."""
        if not self.ended.done():
            self._skip_ahead()
            super().end(last_frame or page_json([], self._cursor))

    def hold_unstored(self, event_type: str, user_id: str, frame: bytes) -> None:
        """Only a stream carries these."""

    async def write_forever(self) -> None:
        timer = self._loop.call_later(self.subscription.wait_seconds or 0, self.end)
        try:
            while not self.ended.done():
                if not self._is_behind:
                    self._work.clear()
                    await self._work.wait()
                elif shown := await self._next_events():
                    self.end(page_json(shown, self._cursor))
        finally:
            timer.cancel()


def page_of(shown: list[Shown], cursor: str) -> dict[str, object]:
    return {"items": [orjson.Fragment(one.json) for one in shown], "nextCursor": cursor}


def page_json(shown: list[Shown], cursor: str) -> bytes:
    return orjson.dumps(page_of(shown, cursor))
