"""How many members the biggest groups, and all the others together, had over time."""

from bisect import bisect_left
from collections import defaultdict
from datetime import datetime, timedelta
from itertools import accumulate
from sys import maxsize
from typing import Any, TypedDict

from django.db.models import Count, F, OuterRef, QuerySet, Value
from django.db.models.functions import Greatest

from analytics.expressions import EpochMs, epoch_ms
from analytics.hours import floor_hour, hour_key
from analytics.models import Metric
from analytics.tallies.current import CurrentTallies, current_tallies
from groups.models import Group, Member
from groups.queries.counts import count_of
from junjo import clock
from junjo.db.json_lists import json_texts
from junjo.errors import Invalid
from junjo.http.wire import Time

DEFAULT_WINDOW = timedelta(days=30)
MAX_BUCKETS = 100
# Counting so many of the likeliest groups first rules out most others.
COUNTED_FIRST = 100
# The longest window that each size of bucket is used for.
BUCKET_SIZES = {
    timedelta(days=1): timedelta(hours=1),
    timedelta(days=7): timedelta(hours=6),
    timedelta(days=30): timedelta(days=1),
    timedelta(days=90): timedelta(days=3),
    timedelta.max: timedelta(weeks=1),
}


class Series(TypedDict):
    key: str
    name: str
    groupId: str | None
    data: list[int]


Growth = TypedDict(
    "Growth", {"from": Time, "to": Time, "bucketSizeMs": int, "buckets": list[Time], "series": list[Series]}
)


def group_growth(
    game_id: str,
    *,
    start: datetime | None = None,
    end: datetime | None = None,
    top: int = 5,
    to_the_end: bool = False,
) -> Growth:
    """A member counts from `joined_at` until `left_at`. Groups rank by their count at the end.

    The last bucket can fall short of the end. With `to_the_end`, the end itself then follows it.
    """
    start, end = _window(start, end)
    size = next(size for longest, size in BUCKET_SIZES.items() if end - start <= longest)
    count = (end - start) // size + 1
    if count > MAX_BUCKETS:
        limit = f"must be less than {(MAX_BUCKETS * size).days} days before `to`"
        raise Invalid({"from": f"{limit}, since a report has at most {MAX_BUCKETS} buckets"})
    buckets = [start + number * size for number in range(count)]
    if to_the_end and buckets[-1] < end:
        buckets.append(end)

    with current_tallies(game_id) as tallies:
        ranked = _biggest(tallies, at=end, limit=top + 1)
        leaders = [group_id for group_id, _ in ranked[:top]]
        counts = _counts(leaders, buckets, size, by=F("group_id"))
        series = [
            Series(key=f"group:{id_}", name=name, groupId=id_, data=counts[id_]) for id_, name in ranked[:top]
        ]
        if len(ranked) > top:
            everyone = _counts_of_all(tallies, buckets, size)
            columns = zip(everyone, *(counts[id_] for id_ in leaders), strict=True)
            others = [total - sum(of_leaders) for total, *of_leaders in columns]
            series.append(Series(key="all-others", name="All others", groupId=None, data=others))
    return {
        "from": clock.iso(start),
        "to": clock.iso(end),
        "bucketSizeMs": size // clock.MILLISECOND,
        "buckets": [clock.iso(bucket) for bucket in buckets],
        "series": series,
    }


def _window(start: datetime | None, end: datetime | None) -> tuple[datetime, datetime]:
    end = clock.to_milliseconds(end or clock.now())
    try:
        start = clock.to_milliseconds(start or end - DEFAULT_WINDOW)
    except OverflowError:
        raise Invalid({"from": "is required when `to` is this early"}) from None
    if start >= end:
        raise Invalid({"from": "must be before `to`"})
    return start, end


def _arrivals_and_departures(members: QuerySet[Member], by: datetime) -> tuple[QuerySet[Any], QuerySet[Any]]:
    """Their difference is who was in at that time. Apart, each can be read from an index alone."""
    arrivals = members.filter(joined_at__lte=by)
    return arrivals, arrivals.filter(left_at__lte=by)


def _biggest(tallies: CurrentTallies, *, at: datetime, limit: int) -> list[tuple[str, str]]:
    """Their ids and names. A group's members are counted only if its ceiling could earn it a place."""
    hopes = sorted((-most, id_) for id_, most in tallies.candidates_for_biggest(at, limit).items())
    first = bisect_left(hopes, (-maxsize, "")) + max(COUNTED_FIRST, limit)  # Past those that have no ceiling.
    ranks = _ranks([id_ for _, id_ in hopes[:first]], at, limit)
    if rivals := [hope[1] for hope in hopes[first:] if hope < ranks[-1]]:
        ranks = sorted(ranks + _ranks(rivals, at, limit))[:limit]
    names = dict(Group.objects.filter(id__in=[id_ for _, id_ in ranks]).values_list("id", "name"))
    return [(id_, names[id_]) for _, id_ in ranks]


def _ranks(group_ids: list[str], at: datetime, limit: int) -> list[tuple[int, str]]:
    """Of the biggest among them, in order: the size negated, and the id."""
    arrivals, departures = _arrivals_and_departures(Member.objects.filter(group=OuterRef("pk")), at)
    groups = Group.objects.filter(id__in=json_texts(group_ids))
    ranked = groups.annotate(rank=count_of(departures) - count_of(arrivals)).order_by("rank", "id")
    return list(ranked.values_list("rank", "id")[:limit])


def _counts_of_all(tallies: CurrentTallies, buckets: list[datetime], size: timedelta) -> list[int]:
    """The tallies know only whole hours. From the one before any other start, members' rows lead on."""
    if all(bucket == floor_hour(bucket) for bucket in buckets):
        return _tallied_counts(tallies, buckets)
    hour = floor_hour(buckets[0])
    [before] = _tallied_counts(tallies, [hour])
    moved = _counts(tallies.moved_since(hour), buckets, size, by=Value(""), since=hour)[""]
    return [before + move for move in moved]


def _tallied_counts(tallies: CurrentTallies, buckets: list[datetime]) -> list[int]:
    """All groups together, at whole hours."""
    keys = [hour_key(bucket) for bucket in buckets]
    moves = [tallies.total(Metric.MOVES, high=keys[0]), *[0] * (len(keys) - 1)]
    for key, move in tallies.items(Metric.MOVES, keys[0], f"{keys[-1]}+"):  # The last hour too.
        moves[bisect_left(keys, key)] += move
    return list(accumulate(moves))


def _counts(
    group_ids: list[str], buckets: list[datetime], size: timedelta, *, by: Any, since: datetime | None = None
) -> dict[str, list[int]]:
    """A series for each value of `by`. One query finds the first count and how it moves at each bucket.

    With `since`, which is less than `size` before the first bucket, it counts from zero at that time.
    """
    first, size_ms = buckets[0], size // clock.MILLISECOND

    def bucket_after(moment: Any) -> Any:
        return (EpochMs(moment) + (size_ms - 1 - epoch_ms(first))) / size_ms

    def moves(members: QuerySet[Any], bucket: Any, sign: int) -> QuerySet[Any]:
        return (
            members.annotate(key=by, bucket=bucket)
            .values_list("key", "bucket")
            .annotate(move=Count("*") * sign)
        )

    members = Member.objects.filter(group__in=json_texts(group_ids))
    came, went = _arrivals_and_departures(members, buckets[-1])
    # If a clock was set back, someone can seem to have left before they came. They never count.
    went = went.alias(gone_at=Greatest("left_at", "joined_at"))
    parts = [
        moves(came.filter(joined_at__gt=since or first), bucket_after("joined_at"), 1),
        moves(went.filter(gone_at__gt=since or first), bucket_after("gone_at"), -1),
    ]
    if since is None:
        came_before, went_before = _arrivals_and_departures(members, first)
        parts += [moves(came_before, Value(0), 1), moves(went_before, Value(0), -1)]
    counts: dict[str, list[int]] = defaultdict(lambda: [0] * len(buckets))
    for key, bucket, move in parts[0].union(*parts[1:], all=True):
        counts[key][bucket] += move
    for moved in counts.values():
        moved[:] = accumulate(moved)
    return counts
