"""How long those who left or were kicked had stayed."""

from datetime import datetime
from itertools import chain
from typing import TypedDict

from django.db.models import Q

from analytics.hours import hour_key, whole_hours
from analytics.models import Metric
from analytics.tallies.current import current_tallies
from analytics.tallies.group_counts import STAY_LIMITS_MS, GroupCounter
from groups.models import Group

LABELS = ("< 1h", "1h - 1d", "1d - 1w", "1w - 1mo", "1mo+")
# Label, lower bound (inclusive), upper bound (exclusive).
BINS = list(zip(LABELS, (None, *STAY_LIMITS_MS), (*STAY_LIMITS_MS, None), strict=True))


class TenureBin(TypedDict):
    label: str
    minMs: int | None
    maxMs: int | None
    count: int


class Churn(TypedDict):
    totalGroupsInWindow: int
    totalDeparturesInWindow: int
    bins: list[TenureBin]


def group_churn(game_id: str, *, start: datetime | None = None, end: datetime | None = None) -> Churn:
    """The window chooses live groups by when they were made, not departures by when they happened."""
    first, last = whole_hours(start, end)
    low, high = hour_key(first), hour_key(last)
    counts = [0] * len(BINS)
    with current_tallies(game_id) as tallies:
        at_edges = _made_in_part_hours(game_id, start, first, last, end)
        groups = tallies.total(Metric.GROUPS, low, high) + len(at_edges)
        of_edges = ((key, count) for _, key, count in GroupCounter(at_edges).stays()) if at_edges else ()
        for key, count in chain(tallies.items(Metric.STAYS, low, high), of_edges):
            counts[int(key[-1])] += count
    return {
        "totalGroupsInWindow": groups,
        "totalDeparturesInWindow": sum(counts),
        "bins": [
            {"label": label, "minMs": shortest, "maxMs": longest, "count": count}
            for (label, shortest, longest), count in zip(BINS, counts, strict=True)
        ],
    }


def _made_in_part_hours(
    game_id: str, start: datetime | None, first: datetime, last: datetime, end: datetime | None
) -> list[str]:
    before = Q(created_at__gte=start or first, created_at__lt=first)
    after = Q(created_at__gte=last, created_at__lt=end or last)
    groups = Group.objects.live().filter(game_id=game_id).values_list("id", flat=True)
    return [*groups.filter(before), *groups.filter(after)]
