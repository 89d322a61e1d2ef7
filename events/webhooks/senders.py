"""Attempts in flight. They share one thread and never touch the database, so a hanging one costs a socket."""

import asyncio
import logging
import threading
from concurrent.futures import Future
from typing import Self
from weakref import WeakValueDictionary

from events.models import Delivery, WebhookEndpoint
from events.webhooks.addresses import parse_url
from events.webhooks.formats import headers_and_body
from events.webhooks.resolver import Resolver
from events.webhooks.transport import Outcome, post

logger = logging.getLogger("junjo.webhooks")

# An attempt waits this long for the one before it. So a prompt receiver gets its events in order,
# and a slow one gets several at a time.
HEAD_START_SECONDS = 0.025


class Senders:
    def __enter__(self) -> Self:
        self._loop = asyncio.new_event_loop()
        self._closing = asyncio.Event()
        self._resolver = Resolver()
        self._turns: WeakValueDictionary[str, asyncio.Lock] = WeakValueDictionary()
        self._thread = threading.Thread(target=self._run, name="webhook-senders", daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        """Cancel whatever is still in flight."""
        self._loop.call_soon_threadsafe(self._closing.set)
        self._thread.join()

    def send(self, endpoint: WebhookEndpoint, delivery: Delivery) -> Future[Outcome]:
        return asyncio.run_coroutine_threadsafe(self._in_turn(endpoint, delivery), self._loop)

    def _run(self) -> None:
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(self._closing.wait())

    async def _in_turn(self, endpoint: WebhookEndpoint, delivery: Delivery) -> Outcome:
        async with self._turns.setdefault(endpoint.id, asyncio.Lock()):
            attempt = asyncio.create_task(self._attempt(endpoint, delivery))
            await asyncio.wait([attempt], timeout=HEAD_START_SECONDS)
        return await attempt

    async def _attempt(self, endpoint: WebhookEndpoint, delivery: Delivery) -> Outcome:
        try:
            return await post(parse_url(endpoint.url), *headers_and_body(endpoint, delivery), self._resolver)
        except Exception as error:
            # It counts as a failure, so that it cannot block the queue. Its text could quote the URL.
            logger.error("the delivery %s raised %s", delivery.id, type(error).__name__)
            return Outcome(error="internal error")
