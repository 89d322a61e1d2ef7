"""One game's players on this worker. It subscribes to the game's feeds once, on behalf of them all."""

import asyncio
import time
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

from events.streams.feed import Subscription
from events.streams.games import GAME_EVENTS, cursor_after
from events.streams.hub import OFFERS_PER_TURN, REST_SECONDS, Hub, repeat
from events.streams.pages import StreamPage, query
from events.streams.stamps import stamp
from events.streams.subscriber import Subscriber
from junjo.server.pools import Pool
from player_stream.audience import Audience
from player_stream.listener import Listener
from player_stream.profile_feed import PROFILE_CHANGES, change_id, frames_for
from player_stream.subscription import PlayerSubscription

# Changes of presence gather for this long, so that a crowd that arrives costs each listener few writes.
GATHER_SECONDS = 1
PAUSE_SECONDS = 0.2

# Apart, so that neither replays nor a flood of presence delays an event.
_ROUTING = Pool("player-events", 1)
UPKEEP = Pool("player-upkeep", 1)


class _Follower(Subscriber):
    """A subscriber that hands pages to its router, not frames to a client."""

    def __init__(self, subscription: Subscription) -> None:
        super().__init__(subscription, send=None)  # type: ignore[arg-type]

    async def wait(self) -> None:
        """Until there may be something to do."""
        if self.position >= self.head:
            self._offered = None
            await self._work.wait()
        self._work.clear()

    def wake(self) -> None:
        self._work.set()

    async def next_page(self) -> StreamPage | None:
        return await self._next_page() if self.position < self.head else None


@dataclass
class _Progress:
    place: int
    cursor: str


class Router:
    def __init__(self, hub: Hub, first: PlayerSubscription) -> None:
        self.game_id = game_id = first.topic
        self.listeners: dict[str, list[Listener]] = {}
        self._hub, self._audience = hub, Audience(game_id)
        self._newcomers: list[Listener] = []
        self._departed: set[str] = set()
        self._progress = _Progress(first.head, f"{first.head}-{stamp(game_id, first.head, first.head_id)}")
        subscribe = partial(Subscription, topic=game_id, credential=None)
        self._events = _Follower(subscribe(GAME_EVENTS, head=first.head, head_id=first.head_id))
        last = first.last_profile_change
        self._profiles = _Follower(subscribe(PROFILE_CHANGES, head=last, head_id=change_id(game_id, last)))
        self._profiles.ended.add_done_callback(lambda _: self._events.end())

    @property
    def has_ended(self) -> bool:
        return self._events.ended.done()

    def add(self, listener: Listener) -> None:
        self.listeners.setdefault(listener.subscription.user_id, []).append(listener)
        self._newcomers.append(listener)
        self._events.wake()

    def remove(self, listener: Listener) -> None:
        user_id = listener.subscription.user_id
        self.listeners[user_id].remove(listener)
        if not self.listeners[user_id]:
            del self.listeners[user_id]
            self._departed.add(user_id)
        if not self.listeners:
            self._events.end()

    async def run(self) -> None:
        """Until its last listener has gone, the worker stops, or a restore takes the feed back."""
        with self._hub.serving(self._events), self._hub.serving(self._profiles):
            async with asyncio.TaskGroup() as tasks:
                loops = [
                    tasks.create_task(repeat(step)) for step in (self._route_events, self._route_profiles)
                ]
                await self._events.ended
                for loop in loops:
                    loop.cancel()
        for listeners in self.listeners.values():
            for listener in listeners:
                listener.end()

    async def _route_events(self) -> None:
        await self._events.wait()
        page = await self._events.next_page()
        rows = [row for row in page.rows if row.number > self._events.position] if page else []
        newcomers = [one for one in self._newcomers if one.subscription.user_id in self.listeners]
        if not page and not newcomers:
            self._newcomers = []
            return
        departed, self._newcomers, self._departed = self._departed - self.listeners.keys(), [], set()
        route = partial(
            self._audience.route,
            arrived={one.subscription.user_id for one in newcomers},
            departed=departed,
        )
        try:
            deliveries = await query(_ROUTING, route, rows)
        except Exception:
            self._newcomers += newcomers
            self._departed |= departed
            self._events.wake()
            raise
        for listener in newcomers:
            listener.go_live(self._progress)
        for count, delivery in enumerate(deliveries, 1):
            for listener in self.listeners.get(delivery.user_id, ()):
                listener.deliver(delivery)
            if count % OFFERS_PER_TURN == 0:
                await asyncio.sleep(0)
        if page:
            self._events.position = page.through
        if rows:
            self._progress.place, self._progress.cursor = (
                rows[-1].number,
                cursor_after(self.game_id, rows[-1]),
            )

    async def _route_profiles(self) -> None:
        await self._profiles.wait()
        told: set[Listener] = set()
        until = time.monotonic() + GATHER_SECONDS
        try:
            while time.monotonic() < until and (page := await self._profiles.next_page()):
                changes = [row for row in page.rows if row.number > self._profiles.position]
                for one in await query(UPKEEP, frames_for, self.game_id, changes, self.listeners):
                    for listener in self.listeners.get(one.to_user_id, ()):
                        listener.hold_unstored(one.type, one.about_user_id, one.frame)
                        told.add(listener)
                self._profiles.position = page.through
        finally:
            await _wake_in_turns(told)
        await asyncio.sleep(PAUSE_SECONDS)


async def _wake_in_turns(listeners: Iterable[Listener]) -> None:
    for count, listener in enumerate(listeners, 1):
        listener.wake()
        if count % OFFERS_PER_TURN == 0:
            await asyncio.sleep(REST_SECONDS)
