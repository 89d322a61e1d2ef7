"""Attempts in flight. They share one thread and never touch the database, so a hanging one costs a socket."""

import asyncio
import logging
import threading
from concurrent.futures import Future
from typing import Self

from events.models import Delivery, WebhookEndpoint
from events.webhooks.chat_services import interpret, target_of
from events.webhooks.formats import headers_and_body
from events.webhooks.outcomes import Outcome
from events.webhooks.resolver import Resolver
from events.webhooks.transport import post

logger = logging.getLogger("junjo.webhooks")

# An attempt waits this long for the one before it. So a prompt receiver gets its events in order,
# and a slow one gets several at a time.
HEAD_START_SECONDS = 0.025


class Line:
    """One endpoint's attempts, which start in turn. One that must be repeated halts the rest."""

    def __init__(self) -> None:
        self.turn = asyncio.Lock()
        self.halted_by: str | None = None


class Senders:
    def __enter__(self) -> Self:
        self._loop = asyncio.new_event_loop()
        self._closing = asyncio.Event()
        self._resolver = Resolver()
        self._thread = threading.Thread(target=self._run, name="webhook-senders", daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        """Cancel whatever is still in flight."""
        self._loop.call_soon_threadsafe(self._closing.set)
        self._thread.join()

    def send(self, endpoint: WebhookEndpoint, delivery: Delivery, line: Line) -> Future[Outcome | None]:
        """The result is None if the line was halted before its turn."""
        return asyncio.run_coroutine_threadsafe(self._in_turn(endpoint, delivery, line), self._loop)

    def _run(self) -> None:
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(self._closing.wait())

    async def _in_turn(self, endpoint: WebhookEndpoint, delivery: Delivery, line: Line) -> Outcome | None:
        async with line.turn:
            if line.halted_by:
                return None
            attempt = asyncio.create_task(self._attempt(endpoint, delivery, line))
            await asyncio.wait([attempt], timeout=HEAD_START_SECONDS)
        return await attempt

    async def _attempt(self, endpoint: WebhookEndpoint, delivery: Delivery, line: Line) -> Outcome:
        outcome = await self._post(endpoint, delivery)
        if outcome.is_rate_limit or not (outcome.is_final or delivery.set_aside_at):
            line.halted_by = delivery.id
        return outcome

    async def _post(self, endpoint: WebhookEndpoint, delivery: Delivery) -> Outcome:
        try:
            outcome = await post(target_of(endpoint), *headers_and_body(endpoint, delivery), self._resolver)
            return interpret(endpoint, outcome)
        except Exception as error:
            # It counts as a failure, so that it cannot block the queue. Its text could quote the URL.
            logger.error("the delivery %s raised %s", delivery.id, type(error).__name__)
            return Outcome(error="internal error")
