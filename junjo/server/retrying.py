"""Running a write again, after it was rolled back for a reason that passes."""

from collections.abc import Callable
from contextvars import ContextVar
from typing import TypeVar

from django.db import OperationalError, connection, transaction

T = TypeVar("T")

ATTEMPTS = 3
_DEADLOCK = "40P01"

# True while a request runs that can be started over. It cannot be once a part has committed.
can_start_over: ContextVar[bool] = ContextVar("can_start_over", default=False)


class RetryLater(BaseException):
    """Like a cancellation, it passes every handler. The request waits on the event loop and starts over."""

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds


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
    return write()
