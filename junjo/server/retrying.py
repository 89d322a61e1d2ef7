"""Running a write again, after it was rolled back for a reason that passes."""

from collections.abc import Callable, Hashable
from contextvars import ContextVar
from functools import partial
from typing import TypeVar

from django.db import OperationalError, connection, transaction

T = TypeVar("T")

ATTEMPTS = 3
_DEADLOCK = "40P01"

# True while a request runs that can be started over. It cannot be once a part has committed.
can_start_over: ContextVar[bool] = ContextVar("can_start_over", default=False)
# What the request's attempts have committed through `once`, and how much of it this attempt has yet to reach.
_done: ContextVar[list[Hashable] | None] = ContextVar("done", default=None)
_to_skip: ContextVar[list[Hashable] | None] = ContextVar("to_skip", default=None)


class RetryLater(BaseException):
    """Like a cancellation, it passes every handler. The request waits on the event loop and starts over."""

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds


def track_attempts() -> None:
    """Before a request's first attempt, in the context from which each attempt's is copied."""
    _done.set([])


def begin_attempt() -> None:
    can_start_over.set(True)
    _skip_what_is_done()


def once(name: Hashable, step: Callable[[], None]) -> None:
    """For a step that commits ahead of a request's write, and so is not undone when that starts over."""
    done, to_skip = _done.get(), _to_skip.get()
    if to_skip and name in to_skip:
        to_skip.remove(name)
        return
    step()
    if done is not None:
        transaction.on_commit(partial(done.append, name))


def _skip_what_is_done() -> None:
    _to_skip.set(list(_done.get() or ()))


def throttle(seconds: float) -> None:
    """Have the request come back after this long, if it can. Call it in each transaction that writes."""
    if can_start_over.get():
        if seconds > 0:
            raise RetryLater(seconds)
        transaction.on_commit(lambda: can_start_over.set(False))


def retrying_deadlocks(write: Callable[[], T]) -> T:
    """The order of locks is meant to rule deadlocks out. This is for those that it does not foresee."""
    for _ in range(ATTEMPTS - 1):
        try:
            return write()
        except OperationalError as error:
            if getattr(error.__cause__, "sqlstate", None) != _DEADLOCK or connection.in_atomic_block:
                raise
            _skip_what_is_done()
    return write()
