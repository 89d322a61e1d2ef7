"""SQLite has one writer, and a synced commit costs more than most writes. So those that queue share one."""

import asyncio
import contextvars
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeVar

from django.db import DatabaseError, close_old_connections, connection, transaction

from junjo.db.prepared import run
from junjo.errors import Unavailable
from junjo.server import pools

T = TypeVar("T")

# Other processes wait for the lock meanwhile, and the first of the batch for its response.
MAX_SECONDS = 0.02
_LOOK_FOR_OVERDUE_SECONDS = 0.25


class _Waiting(NamedTuple):
    write: Callable[[], Any]
    result: asyncio.Future[Any]
    deadline: float


class _Spoilt(Exception):
    pass


class GroupCommits:
    """A batch takes its writes once it has the lock, so those that came while it waited are in it."""

    def __init__(self) -> None:
        self._waiting: deque[_Waiting] = deque()
        self._taking = threading.Lock()
        self._running: asyncio.Task[None] | None = None

    def submit(self, write: Callable[[], T]) -> asyncio.Future[T]:
        """The result comes only after the commit. The write must not raise, and may be run again."""
        if len(self._waiting) >= pools.MAX_WAITING:
            raise Unavailable(pools.BUSY)
        loop = asyncio.get_running_loop()
        result: asyncio.Future[T] = loop.create_future()
        self._waiting.append(_Waiting(write, result, time.monotonic() + pools.MAX_WAIT_SECONDS))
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
        batch: list[_Waiting] = []
        try:
            results = await pools.GROUP_COMMITS.run(lambda: self._commit_together(batch))
        except Exception as error:
            for failed in batch or list(self._take()):
                _fail(failed, error)
            return
        for waiting, result in zip(batch, results, strict=True):
            if not waiting.result.cancelled():
                waiting.result.set_result(result)

    def _commit_together(self, batch: list[_Waiting]) -> list[Any]:
        """Each runs in its service's savepoint. If one spoils the transaction, each runs again alone."""
        close_old_connections()
        results = []
        database: Any = connection
        # Otherwise what each savepoint needs for a rollback spills to a file.
        run("PRAGMA temp_store=MEMORY", [])
        try:
            with transaction.atomic():
                deadline = time.monotonic() + MAX_SECONDS
                for waiting in self._take():
                    batch.append(waiting)
                    results.append(waiting.write())
                    # SQLite rolls back by itself when the disk is full.
                    if database.needs_rollback or not database.connection.in_transaction:
                        raise _Spoilt
                    if time.monotonic() > deadline:
                        break
        except (_Spoilt, DatabaseError):
            if not batch:
                raise  # The lock was not to be had.
            return [waiting.write() for waiting in batch]
        return results

    def _take(self, *, due_by: float = float("inf")) -> Iterator[_Waiting]:
        while True:
            with self._taking:
                if not self._waiting or self._waiting[0].deadline > due_by:
                    return
                waiting = self._waiting.popleft()
            if not waiting.result.cancelled():
                yield waiting

    def _reject_overdue(self) -> None:
        """On the event loop, since the thread may be stuck."""
        for overdue in self._take(due_by=time.monotonic()):
            _fail(overdue, Unavailable(pools.BUSY))
        self._timer = asyncio.get_running_loop().call_later(_LOOK_FOR_OVERDUE_SECONDS, self._reject_overdue)


def _fail(waiting: _Waiting, error: Exception) -> None:
    if not waiting.result.cancelled():
        waiting.result.set_exception(error)
