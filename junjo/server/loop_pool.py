"""Where brief writes run on PostgreSQL: a few at a time on the event loop, behind a bounded queue."""

import asyncio
from collections.abc import Callable
from typing import TypeVar

from junjo.db.event_loop import NeedsThread
from junjo.db.postgresql.event_loop import PostgresqlOnLoop
from junjo.db.postgresql.loop_writes import LoopWrites
from junjo.errors import Unavailable
from junjo.server import pools

T = TypeVar("T")

# Each holds a connection.
MAX_WRITES = 8


class LoopPool:
    def __init__(self, reads: PostgresqlOnLoop) -> None:
        self._writes = LoopWrites(reads)
        self._places = asyncio.Semaphore(MAX_WRITES)
        self._waiting = 0

    async def admit(self, work: Callable[[], T], *, on_thread: Callable[[], T]) -> T:
        """If no connection is idle, a thread makes one for `on_thread`, and leaves it for the next write."""
        await (self._wait_for_place() if self._places.locked() else self._places.acquire())
        try:
            return await self._writes.run(work)
        except NeedsThread:
            return await pools.WRITES.admit(on_thread)
        finally:
            self._places.release()

    async def _wait_for_place(self) -> None:
        if self._waiting >= pools.MAX_WAITING:
            raise Unavailable(pools.BUSY)
        self._waiting += 1
        try:
            async with asyncio.timeout(pools.MAX_WAIT_SECONDS):
                await self._places.acquire()
        except TimeoutError:
            raise Unavailable(pools.BUSY) from None
        finally:
            self._waiting -= 1
