"""When a period that follows the calendar ends."""

from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from django.db import models


class Resets(models.TextChoices):
    DAY = "day"
    WEEK = "week"
    MONTH = "month"


def next_reset(resets: str, time_zone: str, after: datetime) -> datetime:
    """The next midnight that begins a day, a Monday or a month. One that the clocks skip is when they do."""
    zone = ZoneInfo(time_zone)
    day, moment = after.astimezone(zone).date(), after
    # Clocks that go back across midnight can show a day whose end has already passed.
    while moment <= after:
        day = _next_start(resets, day)
        moment = datetime.combine(day, time(), zone).astimezone(UTC)
    return moment


def _next_start(resets: str, day: date) -> date:
    if resets == Resets.MONTH:
        return (day.replace(day=1) + timedelta(days=31)).replace(day=1)
    return day + timedelta(days=7 - day.weekday() if resets == Resets.WEEK else 1)
