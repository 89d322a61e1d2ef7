"""Time as the wire knows it: UTC, in whole milliseconds."""

from datetime import UTC, datetime, timedelta
from typing import overload

MILLISECOND = timedelta(milliseconds=1)


def now() -> datetime:
    return to_milliseconds(datetime.now(UTC))


def to_milliseconds(moment: datetime) -> datetime:
    return moment.replace(microsecond=moment.microsecond // 1000 * 1000)


@overload
def iso(moment: datetime) -> str: ...
@overload
def iso(moment: None) -> None: ...
def iso(moment: datetime | None) -> str | None:
    """Write a UTC time like 2027-02-03T08:15:00.250Z."""
    return None if moment is None else moment.isoformat(timespec="milliseconds")[:23] + "Z"
