"""PostgreSQL's reads on the event loop. Each runs in a greenlet, and their statements share one pipeline."""

import asyncio
import contextvars
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple, TypeVar

import psycopg
from django.db import DEFAULT_DB_ALIAS, Error, connections
from psycopg.types.datetime import TimestamptzLoader

from junjo.db.event_loop import LoopDatabase, NeedsThread, Rows, SlowStatements, loop_database
from junjo.db.postgresql.greenlets import Greenlets, awaited, resumer, suspend
from junjo.db.postgresql.pipeline import SETTINGS, STATEMENT_SECONDS, Pipeline
from junjo.db.postgresql.pool import IDLE_SECONDS, Connection, ConnectionPool
from junjo.environment import SettingError

T = TypeVar("T")

# After this long without an answer, the work moves to threads, whose watchdog finds out why.
SILENCE_SECONDS = 1
RECONNECT_SECONDS = 1
WATCH_SECONDS = 0.25
MAX_WAITING = 1024


class _Lease(NamedTuple):
    connection: Connection
    pool: ConnectionPool
    is_behind_pooler: bool


class PostgresqlOnLoop(LoopDatabase):
    """It takes one of the process's connections while it is in use, if the threads can do without."""

    def __init__(self) -> None:
        self._pipeline: Pipeline | None = None
        self._pool: ConnectionPool | None = None
        self._slow = SlowStatements(STATEMENT_SECONDS)
        self._greenlets = Greenlets()
        self._connecting: asyncio.Task[None] | None = None
        self._watching: asyncio.Task[None] | None = None
        self._connect_after = self._used_at = 0.0

    async def run(self, work: Callable[[], T]) -> T:
        if not self._use() or self._greenlets.running >= MAX_WAITING:
            raise NeedsThread
        return await self._greenlets.run(partial(self._work, work))

    def fetch(self, sql: str, params: Sequence[Any]) -> Rows:
        if self._pipeline is None or self._pipeline.is_closed or sql in self._slow:
            raise NeedsThread
        self._pipeline.submit(sql, params, resumer())
        if (rows := suspend()) is None:
            raise NeedsThread
        return rows

    def fetch_for_write(self, sql: str, params: Sequence[Any]) -> Rows | None:
        """For a write that has yet to begin its transaction. None if it must use its own connection."""
        if (pipeline := self._use()) is None or sql in self._slow:
            return None
        rows: asyncio.Future[Rows | None] = asyncio.get_running_loop().create_future()
        pipeline.submit(sql, params, rows.set_result)
        return awaited(rows)

    async def connect(self) -> None:
        self._connect_in_background()
        if self._connecting is not None:
            await asyncio.shield(self._connecting)

    def close(self) -> None:
        if self._pipeline is not None:
            self._pipeline.close()

    def _use(self) -> Pipeline | None:
        self._used_at = time.monotonic()
        if self._pipeline is None or self._pipeline.is_closed:
            self._connect_in_background()
            return None
        return self._pipeline

    def _work(self, work: Callable[[], T]) -> T:
        loop_database.set(self)
        return work()

    def _connect_in_background(self) -> None:
        is_due = self._connecting is None and time.monotonic() >= self._connect_after
        is_open = self._pipeline is not None and not self._pipeline.is_closed
        if is_due and not is_open and (self._pool is None or self._pool.can_spare_one()):
            self._connecting = asyncio.create_task(self._connect(), context=contextvars.Context())

    async def _connect(self) -> None:
        try:
            # The requests on threads report an outage.
            with suppress(Error, psycopg.Error, SettingError):
                if lease := await asyncio.to_thread(self._lease):
                    self._adopt(lease)
        finally:
            self._connecting = None
            self._connect_after = max(self._connect_after, time.monotonic() + RECONNECT_SECONDS)

    def _lease(self) -> _Lease | None:
        wrapper: Any = connections.create_connection(DEFAULT_DB_ALIAS)
        pool = self._pool = wrapper.destination.pool
        wrapper.ensure_connection()
        if not pool.can_spare_one():  # Only a connection learns the limit.
            wrapper.release()
            return None
        connection = wrapper.connection
        try:
            if not wrapper.is_behind_pooler:
                connection.execute(SETTINGS.format(local="false"), prepare=False)
        except psycopg.Error:
            connection.close()
            raise
        connection.adapters.register_loader("timestamptz", TimestamptzLoader)
        return _Lease(connection, pool, wrapper.is_behind_pooler)

    def _adopt(self, lease: _Lease) -> None:
        try:
            self._pipeline = Pipeline(lease.connection, self._slow, is_behind_pooler=lease.is_behind_pooler)
        except NotImplementedError:  # Windows' event loop cannot watch a socket that it does not own.
            lease.connection.close()
            self._connect_after = float("inf")
        else:
            self._used_at = time.monotonic()
            self._watching = asyncio.create_task(self._watch(self._pipeline, lease.pool))

    async def _watch(self, pipeline: Pipeline, pool: ConnectionPool) -> None:
        def close_unless_primary(rows: Rows | None) -> None:
            if rows == [("on",)]:
                pipeline.close()

        silent_since, silence = None, 0.0
        try:
            while not pipeline.is_closed:
                await asyncio.sleep(WATCH_SECONDS)
                # Counted in turns of this loop, so that a pause of our own is not taken for the server's.
                is_same_batch = pipeline.sent_at is not None and pipeline.sent_at == silent_since
                silent_since, silence = pipeline.sent_at, silence + WATCH_SECONDS if is_same_batch else 0.0
                is_idle = time.monotonic() - self._used_at > IDLE_SECONDS
                if is_idle or silence >= SILENCE_SECONDS or not pool.can_spare_one():
                    break
                # It never writes, so nothing else would tell it that a failover has left it on a standby.
                pipeline.submit("SELECT current_setting('transaction_read_only')", (), close_unless_primary)
        finally:
            pipeline.close()
