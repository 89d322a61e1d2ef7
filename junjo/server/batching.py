"""Letting concurrent requests share a thread hop and a commit."""

import asyncio
import contextvars
import time
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from typing import Generic, TypeVar

from junjo.errors import Unavailable
from junjo.server import pools

Item = TypeVar("Item")
Result = TypeVar("Result")

_LOOK_FOR_OVERDUE_SECONDS = 0.25


class Batcher(Generic[Item, Result]):
    """While one batch runs the next gathers, so nothing waits for a timer.

    An item joins only a batch that starts after it has arrived. `work` runs on the pool and returns a result
    for each item, or for as many of the first as it had time for. If it raises, they all do.
    """

    def __init__(
        self, pool: pools.Pool, work: Callable[[list[Item]], Sequence[Result]], *, most: int
    ) -> None:
        self.pool, self.work, self.most = pool, work, most
        self._waiting: deque[tuple[Item, asyncio.Future[Result], float]] = deque()
        self._running: asyncio.Task[None] | None = None

    def submit(self, item: Item) -> asyncio.Future[Result]:
        if len(self._waiting) >= pools.MAX_WAITING:
            raise Unavailable(pools.BUSY)
        loop = asyncio.get_running_loop()
        result: asyncio.Future[Result] = loop.create_future()
        self._waiting.append((item, result, time.monotonic() + pools.MAX_WAIT_SECONDS))
        if self._running is None:
            # In a context of its own, or it would log under the id of the first request.
            self._running = loop.create_task(self._run(), context=contextvars.Context())
        return result

    async def _run(self) -> None:
        self._reject_overdue()
        try:
            while self._waiting:
                await self._run_batch()
        finally:
            self._timer.cancel()
            self._running = None

    async def _run_batch(self) -> None:
        batch = [self._waiting.popleft() for _ in range(min(self.most, len(self._waiting)))]
        if not (batch := [entry for entry in batch if not entry[1].cancelled()]):
            return
        try:
            results = await self.pool.run(partial(self.work, [item for item, _, _ in batch]))
        except Exception as error:
            for _, waiter, _ in batch:
                if not waiter.cancelled():
                    waiter.set_exception(error)
            return
        self._waiting.extendleft(reversed(batch[len(results) :]))
        for (_, waiter, _), result in zip(batch, results, strict=False):
            if not waiter.cancelled():
                waiter.set_result(result)

    def _reject_overdue(self) -> None:
        """On the event loop, since the thread may be stuck."""
        while self._waiting and self._waiting[0][2] < time.monotonic():
            if not (waiter := self._waiting.popleft()[1]).cancelled():
                waiter.set_exception(Unavailable(pools.BUSY))
        self._timer = asyncio.get_running_loop().call_later(_LOOK_FOR_OVERDUE_SECONDS, self._reject_overdue)
