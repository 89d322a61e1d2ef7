"""Fixed sets of threads, each thread with its own lasting database connection."""

import asyncio
import contextvars
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from junjo.errors import Unavailable

T = TypeVar("T")

MAX_WAITING = 1024
MAX_WAIT_SECONDS = 5
_BUSY = "the server is at capacity; try again shortly"


class Pool:
    """Threads behind a queue that is bounded in both length and time."""

    def __init__(self, name: str, threads: int) -> None:
        self._executor = ThreadPoolExecutor(threads, thread_name_prefix=name)
        self._waiting = 0

    async def admit(self, work: Callable[[], T]) -> T:
        """Run new work, or refuse it if the pool is too far behind."""
        if self._waiting >= MAX_WAITING:
            raise Unavailable(_BUSY)
        deadline = time.monotonic() + MAX_WAIT_SECONDS

        def if_still_timely() -> T:
            if time.monotonic() > deadline:
                raise Unavailable(_BUSY)
            return work()

        return await self.run(if_still_timely)

    async def run(self, work: Callable[[], T]) -> T:
        """Run the next step of work that was admitted earlier."""
        self._waiting += 1
        try:
            context = contextvars.copy_context()
            return await asyncio.get_running_loop().run_in_executor(self._executor, context.run, work)
        finally:
            self._waiting -= 1


# Apart, so that neither writers waiting for a lock nor an operator's long report delay a permission check.
READS = Pool("read", 3)
WRITES = Pool("write", 4)
OPERATORS = Pool("operator", 3)


def pool_for(method: str, path: str) -> Pool:
    if path == "/healthz":
        return READS
    if not path.startswith("/v1/") or path.startswith("/v1/admin/"):
        return OPERATORS
    return READS if method in ("GET", "HEAD") or path == "/v1/permissions/check-batch" else WRITES
