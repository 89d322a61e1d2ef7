"""All the players' streams and long polls of one worker."""

import asyncio
import contextvars
from collections.abc import Awaitable, Callable, Collection, Iterator
from contextlib import contextmanager
from typing import Any

from events.streams.audiences import refused_keys
from events.streams.consumer import StreamConsumer
from events.streams.hub import Hub, repeat
from events.streams.pages import query
from player_stream.listener import Listener, PollingListener
from player_stream.router import UPKEEP, Router
from player_stream.subscription import PlayerSubscription
from players.queries.tokens import ended_tokens
from players.token_format import TokenClaims
from players.tracker import TRACKER

MAX_OPEN_PER_PLAYER = 5
# A stream must end within 5 seconds of its credential.
CHECK_EVERY_SECONDS = 3
# A client that has vanished leaves its next heartbeat unacknowledged. After this long, its stream ends.
UNACKNOWLEDGED_SECONDS = 40


class PlayerHub:
    def __init__(self, hub: Hub) -> None:
        self._hub = hub
        self._routers: dict[str, Router] = {}
        self._listeners: set[Listener] = set()
        self._tasks: set[asyncio.Task[None]] = set()
        self._checking: asyncio.Task[None] | None = None

    @contextmanager
    def serving(self, listener: Listener) -> Iterator[None]:
        subscription = listener.subscription
        router, token = self._router_for(subscription), subscription.token
        router.add(listener)
        self._listeners.add(listener)
        self._checking = self._checking or self._start(repeat(self._check_credentials))
        # The view has noted a poll.
        player = token and subscription.wait_seconds is None and (token.game_id, token.player_id)
        if player:
            TRACKER.note_stream_opened(player)
        if token:
            own = router.listeners[subscription.user_id]
            still_open = [one for one in own if one.subscription.token and not one.ended.done()]
            for oldest in still_open[:-MAX_OPEN_PER_PLAYER]:
                oldest.end()
        try:
            yield
        finally:
            if player:
                TRACKER.note_stream_closed(player)
            router.remove(listener)
            if not router.listeners and self._routers.get(router.game_id) is router:
                del self._routers[router.game_id]
            self._listeners.remove(listener)
            if not self._listeners and self._checking:
                self._checking.cancel()
                self._checking = None

    def _router_for(self, subscription: PlayerSubscription) -> Router:
        router = self._routers.get(subscription.topic)
        if router is None or router.has_ended:
            router = self._routers[subscription.topic] = Router(self._hub, subscription)
            self._start(router.run())
        return router

    def _start(self, work: Any) -> asyncio.Task[None]:
        # In a context of its own, or it would log under the id of the request that came first.
        task = asyncio.create_task(work, context=contextvars.Context())
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
        return task

    async def _check_credentials(self) -> None:
        await asyncio.sleep(CHECK_EVERY_SECONDS)
        credentials = [listener.subscription.credential for listener in self._listeners]
        if refused := await query(UPKEEP, _refused, credentials):
            for listener in self._listeners:
                if listener.subscription.credential in refused:
                    listener.end()


def _refused(credentials: Collection[str | TokenClaims]) -> set[str | TokenClaims]:
    tokens = [one for one in credentials if isinstance(one, TokenClaims)]
    key_ids = {one for one in credentials if isinstance(one, str)}
    return {*ended_tokens(tokens), *refused_keys(key_ids)}


class PlayerStreamConsumer(StreamConsumer):
    unacknowledged_seconds = UNACKNOWLEDGED_SECONDS

    def subscriber_for(self, subscription: Any, send: Callable[[bytes], Awaitable[None]]) -> Listener:
        return (Listener if subscription.wait_seconds is None else PollingListener)(subscription, send)
