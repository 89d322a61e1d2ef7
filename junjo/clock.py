"""Time as the wire knows it: UTC, in whole milliseconds."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime, timedelta
from functools import cache
from typing import overload

import orjson
from django.db import connection

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
EARLIEST, LATEST = datetime.min.replace(tzinfo=UTC), datetime.max.replace(tzinfo=UTC)
MILLISECOND = timedelta(milliseconds=1)

_stopped_at: ContextVar[datetime | None] = ContextVar("stopped_at", default=None)


def now() -> datetime:
    return to_milliseconds(_stopped_at.get() or datetime.now(UTC))


@contextmanager
def stopped_at(moment: datetime) -> Iterator[None]:
    """Act as if at another time, on this thread only. The demo's history is made this way."""
    token = _stopped_at.set(moment)
    try:
        yield
    finally:
        _stopped_at.reset(token)


def for_sql(moment: datetime | None) -> object:
    """As a parameter of a statement that no model field prepares. SQLite has text in UTC, with no zone."""
    if moment is None or not _is_sqlite():
        return moment
    return moment.astimezone(UTC).isoformat(" ").removesuffix("+00:00")


def from_sql(stored: datetime | str) -> datetime:
    """The inverse of `for_sql`. A column comes as text wherever the driver does not know it for a time."""
    moment = datetime.fromisoformat(stored) if isinstance(stored, str) else stored
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


@cache
def _is_sqlite() -> bool:
    return connection.vendor == "sqlite"


def to_milliseconds(moment: datetime) -> datetime:
    return moment.replace(microsecond=moment.microsecond // 1000 * 1000)


@overload
def iso(moment: datetime) -> str: ...
@overload
def iso(moment: None) -> None: ...
def iso(moment: datetime | None) -> str | None:
    """Write a UTC time like 2027-02-03T08:15:00.250Z."""
    if moment is None:
        return None
    quoted = orjson.dumps(moment).decode()  # In a fifth of the time that `isoformat` takes.
    return f"{quoted[1:24]}Z" if moment.microsecond else f"{quoted[1:20]}.000Z"
