"""Synchronous code on the event loop, which is put aside whenever it waits for the database.

SQLAlchemy's asyncio support works the same way. So a view or a service is written once, and runs unchanged
on a thread or on the loop.
"""

import asyncio
import contextvars
from collections.abc import Callable, Generator
from typing import Any, NamedTuple, TypeVar

from greenlet import getcurrent, greenlet
from psycopg.waiting import Ready, Wait

from junjo.db.event_loop import NeedsThread

T = TypeVar("T")

# Making a greenlet costs more than switching to one.
MAX_IDLE = 64
# As psycopg does, `wait` also comes back this often with nothing ready.
INTERVAL_SECONDS = 0.1


class _Worker(greenlet):
    pass


class _Raised(NamedTuple):
    """Work may also return an exception, as its result."""

    error: BaseException


class Greenlets:
    """Use it from one thread."""

    def __init__(self) -> None:
        self.running = 0
        self._idle: list[greenlet] = []

    async def run(self, work: Callable[[], T]) -> T:
        """Like a thread's, the work goes on to its end even if whoever awaits it is cancelled."""
        outcome: asyncio.Future[T | _Raised] = asyncio.get_running_loop().create_future()
        worker = self._idle.pop() if self._idle else _Worker(self._work_until_spare)
        worker.switch(contextvars.copy_context(), work, outcome)
        if isinstance(result := await outcome, _Raised):
            raise result.error
        return result

    def _work_until_spare(self, *job: Any) -> None:
        while True:
            job[0].run(self._work, *job[1:])
            if len(self._idle) >= MAX_IDLE:
                return
            self._idle.append(getcurrent())
            del job  # It holds the request and its response.
            job = suspend()

    def _work(self, work: Callable[[], Any], outcome: asyncio.Future[Any]) -> None:
        self.running += 1
        try:
            result = work()
        except NeedsThread:
            result = _Raised(NeedsThread())  # Without the frames, and all that they hold.
        except Exception as error:
            result = _Raised(error)
        finally:
            self.running -= 1
        if not outcome.cancelled():
            outcome.set_result(result)


def in_greenlet() -> bool:
    return type(getcurrent()) is _Worker


def resumer() -> Callable[..., Any]:
    """For the loop to call. Its argument is what `suspend` returns."""
    return getcurrent().switch


def suspend() -> Any:
    worker: Any = getcurrent()
    return worker.parent.switch()


def off_the_loop(work: Callable[[], T]) -> T:
    """For a call that blocks, wherever it is made."""
    if not in_greenlet():
        return work()
    return awaited(asyncio.get_running_loop().run_in_executor(None, work))


def wait(steps: Generator[Any, Any, T], socket: int) -> T:
    """As psycopg's own `wait` drives the steps of an exchange, but with the loop watching the socket."""
    try:
        wanted = next(steps)
        while True:
            wanted = steps.send(_until_ready(socket, wanted))
    except StopIteration as end:
        return end.value


def _until_ready(socket: int, wanted: int) -> int:
    loop = asyncio.get_running_loop()
    ready: asyncio.Future[int] = loop.create_future()

    def report(state: Ready) -> None:
        if not ready.done():
            ready.set_result(state)

    timer = loop.call_later(INTERVAL_SECONDS, report, Ready.NONE)
    loop.add_reader(socket, report, Ready.R)
    if wants_to_write := wanted != Wait.R:
        loop.add_writer(socket, report, Ready.W)
    try:
        return awaited(ready)
    finally:
        timer.cancel()
        loop.remove_reader(socket)
        if wants_to_write:
            loop.remove_writer(socket)


def awaited(future: asyncio.Future[T]) -> T:
    """Work that goes on to `wait` must be resumed this way, and never straight from a socket's callback.

    A change of readers there writes to libuv's list of events, on a part of the C stack that is swapped out.
    """
    future.add_done_callback(resumer())
    suspend()
    return future.result()
