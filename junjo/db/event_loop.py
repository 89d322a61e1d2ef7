"""Running ordinary, synchronous reads on the event loop.

While `LoopDatabase.run` calls a function, the statements of `junjo.db.prepared` go to a connection that never
blocks the loop. Any other use of the database, and any statement that turns out slow, raises `NeedsThread`.
"""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from typing import Any, TypeVar

T = TypeVar("T")
Rows = list[Any]

loop_database: ContextVar["LoopDatabase | None"] = ContextVar("loop_database", default=None)


class NeedsThread(BaseException):
    """The work must start over on a thread. Like a cancellation, it passes every handler."""


def require_thread() -> None:
    """Call it before work that is too slow for the event loop."""
    if loop_database.get() is not None:
        raise NeedsThread


class ThreadsOnly:
    """For a `DatabaseWrapper`: the ORM's queries and transactions block, so they need a thread."""

    def ensure_connection(self) -> None:
        require_thread()
        super().ensure_connection()  # type: ignore[misc]

    def cursor(self) -> Any:
        require_thread()
        return super().cursor()  # type: ignore[misc]


class LoopDatabase(ABC):
    @abstractmethod
    async def run(self, work: Callable[[], T]) -> T:
        """The result of `work`, which must change nothing, since it may be given up half-way."""

    @abstractmethod
    def fetch(self, sql: str, params: Sequence[Any]) -> Rows:
        """The rows of one of the work's statements, read after this call began."""

    @abstractmethod
    async def connect(self) -> None:
        """`run` does it when needed. Awaiting it first spares the earliest work a thread."""

    @abstractmethod
    def close(self) -> None:
        """Until it is next needed."""


class SlowStatements:
    """Keeps a statement that often runs out of time from wasting more than a tenth of the loop's."""

    # A single overrun may be the machine's fault.
    REMEMBERED_SECONDS = 1

    def __init__(self, time_limit: float) -> None:
        self._pause = 10 * time_limit
        self._last_overrun: dict[str, float] = {}
        self._paused_until: dict[str, float] = {}

    def record_overrun(self, sql: str) -> None:
        now = time.monotonic()
        recent = {one: at for one, at in self._last_overrun.items() if now - at < self.REMEMBERED_SECONDS}
        self._paused_until = {one: until for one, until in self._paused_until.items() if until > now}
        if sql in recent:
            self._paused_until[sql] = now + self._pause
        self._last_overrun = recent | {sql: now}

    def __contains__(self, sql: str) -> bool:
        return sql in self._paused_until and time.monotonic() < self._paused_until[sql]
