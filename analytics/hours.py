"""Hours and days in UTC, as the keys of tallies. They sort as time does."""

from datetime import UTC, datetime, timedelta

from junjo.clock import EARLIEST, EPOCH, LATEST

HOUR = timedelta(hours=1)
HOUR_MS = 3_600_000


def hour_key(moment: datetime) -> str:
    """Such as `2027-02-03T08`. The day's key is its first ten characters."""
    return moment.astimezone(UTC).isoformat()[:13]


def hour_of(key: str) -> datetime:
    return datetime.fromisoformat(f"{key}:00Z")


def hour_number(moment: datetime) -> int:
    """Hours since 1970, rounded up."""
    return -((EPOCH - moment) // HOUR)


def numbered_hour_key(number: int) -> str:
    """For an hour that the database has counted from 1970."""
    return hour_key(EPOCH + number * HOUR)


def floor_hour(moment: datetime) -> datetime:
    return moment.astimezone(UTC).replace(minute=0, second=0, microsecond=0)


def whole_hours(start: datetime | None, end: datetime | None) -> tuple[datetime, datetime]:
    """The longest span of whole hours within these bounds. If there is none, an empty span at `start`."""
    start, last = start or EARLIEST, floor_hour(end or LATEST)
    if start >= last:
        return start, start
    return start if start == floor_hour(start) else floor_hour(start) + HOUR, last
