"""The two ways to make a call: blocking, and awaited."""

import threading
from collections.abc import AsyncIterator, Iterable, Iterator
from copy import copy
from typing import Any, Self, TypeVar
from weakref import WeakSet

import httpx

from junjo_client._attempts import Attempts, Config
from junjo_client._calls import Call
from junjo_client._closing import Closing
from junjo_client.errors import JunjoError
from junjo_client.models import Page
from junjo_client.subscriptions import AsyncSubscription, Subscription, Topic

T = TypeVar("T")

# A stream holds its connection for good, so streams get a pool of their own and cannot starve calls.
_STREAM_LIMITS = httpx.Limits(max_connections=None, max_keepalive_connections=0)


_WHOAMI = Call("GET", "whoami", dict)


class _Transport:
    """Those of `acting_as` and `attributed_to` are copies, which share their root's connections."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self._root = self
        self._has_seen_echo = False

    def configured(self, config: Config) -> Self:
        derived = copy(self)
        derived.config = config
        return derived

    def _must_check_echo(self, call: Call[Any]) -> bool:
        """A write cannot be taken back, so the first one waits for a read to show that the header arrives."""
        is_acting_write = self.config.acting_as is not None and call.idempotency_key is not None
        return is_acting_write and not self._root._has_seen_echo


class Blocking(_Transport):
    _root: "Blocking"

    def __init__(self, config: Config, http: httpx.Client | None) -> None:
        super().__init__(config)
        self._borrowed = http
        self._http = http or httpx.Client()
        self._stream_http = http
        self._subscriptions: WeakSet[Subscription] = WeakSet()
        self._closing = threading.Event()

    def perform(self, call: Call[T]) -> T:
        if self._must_check_echo(call):
            self.perform(_WHOAMI)
            self._root._has_seen_echo = True
        attempts = Attempts(self.config, call)
        while True:
            if player := attempts.sign_in_due():
                player._keep(self.perform(player._call()))
            try:
                return attempts.result(self._http.send(attempts.request(self._http)))
            except (JunjoError, httpx.RequestError) as failure:
                if self._closing.wait(attempts.delay_after(failure)):
                    attempts.give_up(failure)

    def perform_each(self, calls: Iterable[Call[list[T]]]) -> list[T]:
        return [item for call in calls for item in self.perform(call)]

    def walk(self, call: Call[Page[T]]) -> Iterator[T]:
        while True:
            page = self.perform(call)
            yield from page.items
            if page.next_cursor is None:
                return
            call = call.continued(page.next_cursor)

    def subscribe(self, topic: Topic) -> Subscription:
        root = self._root
        root._stream_http = root._stream_http or httpx.Client(limits=_STREAM_LIMITS)
        subscription = Subscription(self.config, root._stream_http, topic)
        self._subscriptions.add(subscription)
        return subscription

    def close(self) -> None:
        if self is not self._root:
            return
        self._closing.set()
        for subscription in list(self._subscriptions):
            subscription.close()
        if self._borrowed is None:
            self._http.close()
            if self._stream_http:
                self._stream_http.close()


class Awaited(_Transport):
    _root: "Awaited"

    def __init__(self, config: Config, http: httpx.AsyncClient | None) -> None:
        super().__init__(config)
        self._borrowed = http
        self._http = http or httpx.AsyncClient()
        self._stream_http = http
        self._subscriptions: WeakSet[AsyncSubscription] = WeakSet()
        self._closing = Closing()

    async def perform(self, call: Call[T]) -> T:
        if self._must_check_echo(call):
            await self.perform(_WHOAMI)
            self._root._has_seen_echo = True
        attempts = Attempts(self.config, call)
        while True:
            if player := attempts.sign_in_due():
                player._keep(await self.perform(player._call()))
            try:
                return attempts.result(await self._http.send(attempts.request(self._http)))
            except (JunjoError, httpx.RequestError) as failure:
                if await self._closing.wait(attempts.delay_after(failure)):
                    attempts.give_up(failure)

    async def perform_each(self, calls: Iterable[Call[list[T]]]) -> list[T]:
        return [item for call in calls for item in await self.perform(call)]

    async def walk(self, call: Call[Page[T]]) -> AsyncIterator[T]:
        while True:
            page = await self.perform(call)
            for item in page.items:
                yield item
            if page.next_cursor is None:
                return
            call = call.continued(page.next_cursor)

    def subscribe(self, topic: Topic) -> AsyncSubscription:
        root = self._root
        root._stream_http = root._stream_http or httpx.AsyncClient(limits=_STREAM_LIMITS)
        subscription = AsyncSubscription(self.config, root._stream_http, topic)
        self._subscriptions.add(subscription)
        return subscription

    async def aclose(self) -> None:
        if self is not self._root:
            return
        self._closing.set()
        for subscription in list(self._subscriptions):
            await subscription.aclose()
        if self._borrowed is None:
            await self._http.aclose()
            if self._stream_http:
                await self._stream_http.aclose()
