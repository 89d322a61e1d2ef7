"""SQLite on the event loop. An indexed read takes less time than handing it to a thread would.

The reads of one turn of the loop share a transaction, which saves taking and freeing the file's locks for
each. Their requests had all arrived before that turn began, so each sees every earlier commit.
"""

import asyncio
import sqlite3
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections

from junjo.db.event_loop import LoopDatabase, NeedsThread, Rows, SlowStatements, loop_database

T = TypeVar("T")

STATEMENT_SECONDS = 0.003
# Of SQLite's virtual machine. Most reads end before the clock is first looked at.
_STEPS_BETWEEN_LOOKS = 4000
# Reading a value is one step however long it is, so a page of large rows would end before any look.
MAX_VALUE_BYTES = 256 * 1024


class SqliteOnLoop(LoopDatabase):
    def __init__(self) -> None:
        self._cursor: sqlite3.Cursor | None = None
        self._connecting = asyncio.Lock()
        self._slow = SlowStatements(STATEMENT_SECONDS)
        self._deadline = 0.0
        # Within a transaction equal statements, such as the lookup of one API key, have equal rows.
        self._rows_of_turn: dict[tuple[Any, ...], Rows] | None = None

    async def run(self, work: Callable[[], T]) -> T:
        if self._cursor is None:
            await self.connect()
        outside = loop_database.set(self)
        try:
            return work()
        finally:
            loop_database.reset(outside)

    def fetch(self, sql: str, params: Sequence[Any]) -> Rows:
        if self._cursor is None or sql in self._slow:
            raise NeedsThread
        self._deadline = 0.0
        try:
            if self._rows_of_turn is None:
                self._rows_of_turn = {}
                asyncio.get_running_loop().call_soon(self._end_turn)
                self._cursor.execute("BEGIN")
            if (rows := self._rows_of_turn.get(key := (sql, *params))) is None:
                self._cursor.execute(with_question_marks(sql, len(params)), params)
                rows = self._rows_of_turn[key] = self._cursor.fetchall()
            return rows.copy()
        except sqlite3.Error as error:
            if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_INTERRUPT:
                self._slow.record_overrun(sql)
            # A thread can wait for a lock, and reports any other failure as usual.
            raise NeedsThread from None

    async def connect(self) -> None:
        async with self._connecting:
            if self._cursor is None:
                with suppress(sqlite3.Error):
                    self._cursor = await asyncio.to_thread(self._open)

    def close(self) -> None:
        if self._cursor is not None:
            self._cursor.connection.close()
        self._cursor = self._rows_of_turn = None

    def _end_turn(self) -> None:
        self._rows_of_turn, self._deadline = None, 0.0
        try:
            if self._cursor is not None and self._cursor.connection.in_transaction:
                self._cursor.execute("COMMIT")
        except sqlite3.Error:
            self.close()

    def _open(self) -> sqlite3.Cursor:
        wrapper = connections.create_connection(DEFAULT_DB_ALIAS)
        connection = wrapper.get_new_connection(wrapper.get_connection_params())
        connection.executescript("PRAGMA query_only=ON; PRAGMA busy_timeout=0")
        connection.set_progress_handler(self._is_out_of_time, _STEPS_BETWEEN_LOOKS)
        connection.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, MAX_VALUE_BYTES)
        return connection.cursor()

    def _is_out_of_time(self) -> bool:
        now = time.monotonic()
        self._deadline = self._deadline or now + STATEMENT_SECONDS
        return now > self._deadline


@lru_cache(maxsize=512)
def with_question_marks(sql: str, count: int) -> str:
    return sql % (("?",) * count)
