"""What happened on each day, in UTC. A day's figures never fall, whatever is deleted or undone later."""

from datetime import UTC, date, datetime, timedelta
from typing import Any, TypedDict

from django.db.models import Sum
from django.db.models.functions import Left

from analytics.models import Metric, Tally
from analytics.tallies.active_players import counted_until
from analytics.tallies.store import marks_of
from junjo import clock
from junjo.errors import Invalid
from junjo.http.wire import Time

DEFAULT_DAYS = 30
MAX_DAYS = 731
_METRICS = {
    "joins": Metric.JOINS,
    "leaves": Metric.LEAVES,
    "kicks": Metric.KICKS,
    "activePlayers": Metric.ACTIVE_PLAYERS,
    "messages": Metric.MESSAGES,
    "groupsFounded": Metric.FOUNDED,
    "groupsDisbanded": Metric.DISBANDED,
}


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
    # "Z" is after every hour's "T".
    tallies = Tally.objects.filter(
        game=game_id, metric__in=_METRICS.values(), key__range=(dates[0], f"{dates[-1]}Z")
    )
    sums = tallies.values_list("metric", Left("key", len(dates[0]))).annotate(total=Sum("count"))
    totals = {(metric, day): int(total) for metric, day, total in sums}
    days: list[Any] = [
        {"date": day} | {name: totals.get((metric, day), 0) for name, metric in _METRICS.items()}
        for day in dates
    ]
    return {"countedUntil": clock.iso(until) if until > clock.EPOCH else None, "days": days}


def _days(start: datetime | None, end: datetime | None) -> list[date]:
    end = end or clock.now() + clock.MILLISECOND
    if end <= (start or clock.EARLIEST):
        raise Invalid({"from": "must be before `to`"})
    last = (end - timedelta(microseconds=1)).astimezone(UTC).toordinal()
    first = start.astimezone(UTC).toordinal() if start else max(1, last - DEFAULT_DAYS + 1)
    if last - first >= MAX_DAYS:
        raise Invalid({"from": f"must be at most {MAX_DAYS} days before `to`"})
    return [date.fromordinal(number) for number in range(first, last + 1)]
