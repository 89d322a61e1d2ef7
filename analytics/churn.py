"""How long those who left or were kicked had stayed."""

from datetime import datetime
from typing import TypedDict

from django.db.models import BigIntegerField, Case, Count, ExpressionWrapper, When

from analytics.expressions import EpochMs
from groups.models import Group, Member, Status

HOUR_MS = 3_600_000
DAY_MS = 24 * HOUR_MS
# Label, lower bound (inclusive), upper bound (exclusive).
BINS = [
    ("< 1h", None, HOUR_MS),
    ("1h - 1d", HOUR_MS, DAY_MS),
    ("1d - 1w", DAY_MS, 7 * DAY_MS),
    ("1w - 1mo", 7 * DAY_MS, 30 * DAY_MS),
    ("1mo+", 30 * DAY_MS, None),
]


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
    groups = Group.objects.live().filter(game_id=game_id)
    if start:
        groups = groups.filter(created_at__gte=start)
    if end:
        groups = groups.filter(created_at__lt=end)
    departures = Member.objects.filter(
        group__in=groups, status__in=[Status.LEFT, Status.KICKED], left_at__isnull=False
    )
    bin_number = Case(
        *(When(tenure__lt=high, then=number) for number, (_, _, high) in enumerate(BINS[:-1])),
        default=len(BINS) - 1,
    )
    # Django takes a difference for a 32-bit integer, and so for always less than 30 days' milliseconds.
    tenure = ExpressionWrapper(EpochMs("left_at") - EpochMs("joined_at"), BigIntegerField())
    tenures = departures.alias(tenure=tenure)
    counts = dict(tenures.annotate(bin=bin_number).values_list("bin").annotate(count=Count("*")))
    return {
        "totalGroupsInWindow": groups.count(),
        "totalDeparturesInWindow": sum(counts.values()),
        "bins": [
            {"label": label, "minMs": low, "maxMs": high, "count": counts.get(number, 0)}
            for number, (label, low, high) in enumerate(BINS)
        ],
    }
