"""PostgreSQL's writes on the event loop, each in a greenlet with a connection and a transaction of its own.

A thread goes to sleep at every round trip, and must win back the GIL and a core after it. The loop takes
up whichever write has its answer.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

from django.db import DEFAULT_DB_ALIAS, OperationalError, connections
from django.db.backends.postgresql import base

from junjo.db.event_loop import NeedsThread
from junjo.db.postgresql.base import DatabaseWrapper
from junjo.db.postgresql.event_loop import PostgresqlOnLoop
from junjo.db.postgresql.greenlets import Greenlets
from junjo.db.statements import Pending, Result

T = TypeVar("T")

# The writers' threads hold some too, and all of them may wait for one lock. Reads must still find one.
SHARE_OF_CONNECTIONS = 0.25


class _Unguarded(base.DatabaseWrapper):
    """Django refuses these on an event loop, which they would block. In a greenlet they do not."""


for _name in (
    *("ensure_connection", "cursor", "create_cursor", "chunked_cursor", "close"),
    *("commit", "rollback", "savepoint", "savepoint_commit", "savepoint_rollback"),
):
    setattr(_Unguarded, _name, getattr(base.DatabaseWrapper, _name).__wrapped__)


class _LoopWrapper(DatabaseWrapper, _Unguarded):
    def __init__(self, reads: PostgresqlOnLoop) -> None:
        super().__init__(connections.settings[DEFAULT_DB_ALIAS])
        self._reads = reads

    def connect(self) -> None:
        raise OperationalError("the connection to the server was lost")

    def submit(self, sql: str, params: Sequence[Any]) -> Pending:
        """The lookups that come before the transaction share their round trips with other requests'."""
        is_lookup = not self.in_atomic_block and sql.startswith("SELECT")
        if is_lookup and (rows := self._reads.fetch_for_write(sql, params)) is not None:
            return Pending(Result(rows, 0))
        return super().submit(sql, params)


class LoopWrites:
    def __init__(self, reads: PostgresqlOnLoop) -> None:
        self._reads, self._greenlets = reads, Greenlets()
        self._spare: list[_LoopWrapper] = []

    async def run(self, work: Callable[[], T]) -> T:
        """Raises `NeedsThread`, before the work has begun, unless a connection is idle: making one blocks."""
        wrapper = self._spare.pop() if self._spare else _LoopWrapper(self._reads)
        pool = wrapper.destination.pool
        is_over_share = self._greenlets.running + 1 > pool.limit * SHARE_OF_CONNECTIONS
        if is_over_share or (connection := pool.take_if_idle()) is None:
            self._spare.append(wrapper)
            raise NeedsThread
        wrapper.adopt(connection)
        return await self._greenlets.run(partial(self._work, wrapper, work))

    def _work(self, wrapper: _LoopWrapper, work: Callable[[], T]) -> T:
        connections[DEFAULT_DB_ALIAS] = wrapper  # On a loop, this holds only for the present context.
        try:
            return work()
        finally:
            wrapper.release()
            if wrapper.connection is None:
                self._spare.append(wrapper)
