"""What happened on each day, in UTC. A day's figures never fall, whatever is deleted or undone later."""

from datetime import UTC, date, datetime, timedelta
from typing import TypedDict

from django.db.models import Sum
from django.db.models.functions import Left

from analytics.models import Metric
from analytics.tallies.active_players import counted_until
from analytics.tallies.store import marks_of, stored_tallies
from junjo import clock
from junjo.errors import Invalid
from junjo.http.wire import Time

DEFAULT_DAYS = 30
MAX_DAYS = 731


class Day(TypedDict):
    date: str
    joins: int
    leaves: int
    kicks: int
    activePlayers: int
    messages: int
    groupsFounded: int
    groupsDisbanded: int


class Daily(TypedDict):
    countedUntil: Time | None
    days: list[Day]


def daily_figures(game_id: str, *, start: datetime | None = None, end: datetime | None = None) -> Daily:
    """Every day that the window touches, oldest first. By default it is the 30 days that end with today."""
    dates = [day.isoformat() for day in _days(start, end)]
    until = counted_until(marks_of(game_id))

    def by_day(metric: Metric) -> dict[str, int]:
        tallies = stored_tallies(game_id, metric, dates[0], f"{dates[-1]}Z")  # After every hour's "T".
        sums = tallies.values_list(Left("key", len(dates[0]))).annotate(total=Sum("count"))
        return dict.fromkeys(dates, 0) | {day: int(total) for day, total in sums}

    joins, leaves, kicks = by_day(Metric.JOINS), by_day(Metric.LEAVES), by_day(Metric.KICKS)
    active, messages = by_day(Metric.ACTIVE_PLAYERS), by_day(Metric.MESSAGES)
    founded, disbanded = by_day(Metric.FOUNDED), by_day(Metric.DISBANDED)
    days = [
        Day(
            date=day,
            joins=joins[day],
            leaves=leaves[day],
            kicks=kicks[day],
            activePlayers=active[day],
            messages=messages[day],
            groupsFounded=founded[day],
            groupsDisbanded=disbanded[day],
        )
        for day in dates
    ]
    return {"countedUntil": clock.iso(until) if until > clock.EPOCH else None, "days": days}


def _days(start: datetime | None, end: datetime | None) -> list[date]:
    end = end or clock.now() + clock.MILLISECOND
    if end <= (start or datetime.min.replace(tzinfo=UTC)):
        raise Invalid({"from": "must be before `to`"})
    last = (end - timedelta(microseconds=1)).astimezone(UTC).toordinal()
    first = start.astimezone(UTC).toordinal() if start else max(1, last - DEFAULT_DAYS + 1)
    if last - first >= MAX_DAYS:
        raise Invalid({"from": f"must be at most {MAX_DAYS} days before `to`"})
    return [date.fromordinal(number) for number in range(first, last + 1)]
