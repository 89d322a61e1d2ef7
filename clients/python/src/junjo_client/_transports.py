"""The two ways to make a call: blocking, and awaited."""

import time
from collections.abc import AsyncIterator, Iterator
from functools import cached_property
from typing import TypeVar
from weakref import WeakSet

import anyio
import httpx

from junjo_client._attempts import Attempts, Config
from junjo_client._calls import Call
from junjo_client.errors import JunjoError
from junjo_client.models import Page
from junjo_client.subscriptions import AsyncSubscription, Subscription, Topic

T = TypeVar("T")

# A stream holds its connection for good, so streams get a pool of their own and cannot starve calls.
_STREAM_LIMITS = httpx.Limits(max_connections=None, max_keepalive_connections=0)


class Blocking:
    def __init__(self, config: Config, http: httpx.Client | None) -> None:
        self.config = config
        self._borrowed = http
        self._http = http or httpx.Client()
        self._subscriptions: WeakSet[Subscription] = WeakSet()

    @cached_property
    def _stream_http(self) -> httpx.Client:
        return self._borrowed or httpx.Client(limits=_STREAM_LIMITS)

    def perform(self, call: Call[T]) -> T:
        attempts = Attempts(self.config, call)
        while True:
            try:
                return attempts.result(self._http.send(attempts.request(self._http)))
            except (JunjoError, httpx.RequestError) as failure:
                time.sleep(attempts.delay_after(failure))

    def walk(self, call: Call[Page[T]]) -> Iterator[T]:
        while True:
            page = self.perform(call)
            yield from page.items
            if page.next_cursor is None:
                return
            call = call.continued(page.next_cursor)

    def subscribe(self, topic: Topic) -> Subscription:
        subscription = Subscription(self.config, self._stream_http, topic)
        self._subscriptions.add(subscription)
        return subscription

    def close(self) -> None:
        for subscription in list(self._subscriptions):
            subscription.close()
        if self._borrowed is None:
            self._http.close()
            if "_stream_http" in vars(self):
                self._stream_http.close()


class Awaited:
    def __init__(self, config: Config, http: httpx.AsyncClient | None) -> None:
        self.config = config
        self._borrowed = http
        self._http = http or httpx.AsyncClient()
        self._subscriptions: WeakSet[AsyncSubscription] = WeakSet()

    @cached_property
    def _stream_http(self) -> httpx.AsyncClient:
        return self._borrowed or httpx.AsyncClient(limits=_STREAM_LIMITS)

    async def perform(self, call: Call[T]) -> T:
        attempts = Attempts(self.config, call)
        while True:
            try:
                return attempts.result(await self._http.send(attempts.request(self._http)))
            except (JunjoError, httpx.RequestError) as failure:
                await anyio.sleep(attempts.delay_after(failure))

    async def walk(self, call: Call[Page[T]]) -> AsyncIterator[T]:
        while True:
            page = await self.perform(call)
            for item in page.items:
                yield item
            if page.next_cursor is None:
                return
            call = call.continued(page.next_cursor)

    def subscribe(self, topic: Topic) -> AsyncSubscription:
        subscription = AsyncSubscription(self.config, self._stream_http, topic)
        self._subscriptions.add(subscription)
        return subscription

    async def aclose(self) -> None:
        for subscription in list(self._subscriptions):
            await subscription.aclose()
        if self._borrowed is None:
            await self._http.aclose()
            if "_stream_http" in vars(self):
                await self._stream_http.aclose()
