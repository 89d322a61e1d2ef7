"""Fixed sets of threads, whose database connections outlast a request."""

import asyncio
import contextvars
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from django.db import connection

from junjo.db.sharing import release_connection
from junjo.errors import Unavailable

T = TypeVar("T")

MAX_WAITING = 1024
MAX_WAIT_SECONDS = 5
BUSY = "the server is at capacity; try again shortly"


def _then_release(work: Callable[[], T]) -> T:
    try:
        return work()
    finally:
        release_connection()


class Pool:
    """Threads behind a queue that is bounded in both length and time."""

    def __init__(self, name: str, threads: int) -> None:
        self._executor = ThreadPoolExecutor(threads, thread_name_prefix=name)
        self._waiting = 0
        # Work that was refused after waiting. It stays in the executor's queue until a thread moves on.
        self._given_up = 0

    async def admit(self, work: Callable[[], T]) -> T:
        """Run new work, or refuse it if the pool is too far behind."""
        if self._waiting + self._given_up >= MAX_WAITING:
            raise Unavailable(BUSY)
        job = self._submit(work)
        # On the event loop, since every thread may be stuck. A job that has begun cannot be cancelled.
        timer = asyncio.get_running_loop().call_later(MAX_WAIT_SECONDS, job.cancel)
        try:
            return await self._result(job)
        except asyncio.CancelledError:
            if (task := asyncio.current_task()) and task.cancelling():
                raise
            self._given_up += 1
            raise Unavailable(BUSY) from None
        finally:
            timer.cancel()

    async def run(self, work: Callable[[], T]) -> T:
        """Run the next step of work that was admitted earlier."""
        return await self._result(self._submit(work))

    def _submit(self, work: Callable[[], T]) -> Future[T]:
        context = contextvars.copy_context()
        return self._executor.submit(lambda: context.run(_then_release, work))

    async def _result(self, job: Future[T]) -> T:
        self._waiting += 1
        try:
            return await asyncio.wrap_future(job)
        finally:
            self._waiting -= 1
            if not job.cancelled():
                self._given_up = 0


# Apart, so that neither writers waiting for a lock nor an operator's long report delay a permission check.
# A SQLite read waits for nothing, so more threads would only pass the GIL back and forth at every column.
READS = Pool("read", 1 if connection.vendor == "sqlite" else 3)
WRITES = Pool("write", 4)
# For batches of writes on SQLite, which run one at a time.
GROUP_COMMITS = Pool("commit", 1)
OPERATORS = Pool("operator", 3)
# Takes the steps of the jobs that requests wait for.
JOBS = Pool("job", 1)
# Opens streams and replays to them, so that a crowd that reconnects delays no permission check.
STREAMS = Pool("stream", 1)
# The health check must answer even when all the others are stuck on the database.
HEALTH = Pool("healthz", 2)
