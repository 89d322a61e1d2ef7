"""What a set of groups adds to each tally, counted from their rows."""

from collections.abc import Callable, Collection, Iterator
from typing import Any

from django.db.models import BigIntegerField, Case, Count, ExpressionWrapper, F, QuerySet, Value, When
from django.db.models.functions import Greatest

from analytics.expressions import EpochHour, EpochMs
from analytics.hours import HOUR_MS, numbered_hour_key
from analytics.models import Metric
from groups.models import Grant, Group, Member, Override, RoleAssignment, Status
from junjo.db.json_lists import json_texts

DAY_MS = 24 * HOUR_MS
# Where each bin of lengths of stay ends. The last bin has no end.
STAY_LIMITS_MS = (HOUR_MS, DAY_MS, 7 * DAY_MS, 30 * DAY_MS)

# The group's id, or an empty text if they are counted together; the key; the count.
Rows = Iterator[tuple[str, str, int]]


class GroupCounter:
    """Roles and overrides that have run out still count, since no change marks the instant that they do."""

    def __init__(self, group_ids: Collection[str], *, each_apart: bool = False) -> None:
        self.ids, self.each_apart = json_texts(group_ids), each_apart

    def count(self, metric: Metric) -> Rows:
        return GROUP_METRICS[metric](self)

    def groups(self) -> Rows:
        for group_id, hour, count in self._grouped(Group.objects.all(), "id", EpochHour("created_at")):
            yield group_id, numbered_hour_key(hour), count

    def moves(self) -> Rows:
        """A member counts at an instant if they had joined by then, and had not left by then.

        An hour's arrivals and its departures are separate rows.
        """
        came = self._grouped(Member.objects.all(), "group_id", EpochHour("joined_at", round_up=True))
        # If a clock was set back, someone can seem to have left before they came. They never count.
        gone_at = EpochHour(Greatest("left_at", "joined_at"), round_up=True)
        went = self._grouped(Member.objects.filter(left_at__isnull=False), "group_id", gone_at)
        for rows, sign in ((came, 1), (went, -1)):
            yield from ((group_id, numbered_hour_key(hour), sign * count) for group_id, hour, count in rows)

    def stays(self) -> Rows:
        departed = Member.objects.filter(status__in=[Status.LEFT, Status.KICKED], left_at__isnull=False)
        # Django takes a difference for a 32-bit integer, and so for always less than 30 days' milliseconds.
        length = ExpressionWrapper(EpochMs("left_at") - EpochMs("joined_at"), BigIntegerField())
        bins = [When(length__lt=limit, then=number) for number, limit in enumerate(STAY_LIMITS_MS)]
        keys = EpochHour("group__created_at"), Case(*bins, default=len(bins))
        for group_id, hour, number, count in self._grouped(departed.alias(length=length), "group_id", *keys):
            yield group_id, f"{numbered_hour_key(hour)} {number}", count

    def roles(self) -> Rows:
        # All assignments, less the few of those who left: far quicker than reading each one's member.
        yield from self._grouped(RoleAssignment.with_expired.all(), "role__group_id", F("role__name"))
        of_departed = RoleAssignment.with_expired.filter(member__left_at__isnull=False)
        for group_id, name, count in self._grouped(of_departed, "member__group_id", F("role__name")):
            yield group_id, name, -count

    def grants(self) -> Rows:
        return self._grouped(Grant.objects.all(), "role__group_id", F("permission"))

    def overrides(self) -> Rows:
        return self._grouped(Override.with_expired.all(), "member__group_id", F("permission"))

    def _grouped(self, rows: QuerySet[Any], group_id: str, *keys: Any) -> Iterator[Any]:
        whose = F(group_id) if self.each_apart else Value("")
        columns = {f"column_{number}": key for number, key in enumerate([whose, *keys])}
        chosen = rows.filter(**{f"{group_id}__in": self.ids}).annotate(**columns)
        return iter(chosen.values_list(*columns).annotate(count=Count("*")))


GROUP_METRICS: dict[Metric, Callable[[GroupCounter], Rows]] = {
    Metric.GROUPS: GroupCounter.groups,
    Metric.MOVES: GroupCounter.moves,
    Metric.STAYS: GroupCounter.stays,
    Metric.ROLES: GroupCounter.roles,
    Metric.GRANTS: GroupCounter.grants,
    Metric.OVERRIDES: GroupCounter.overrides,
}
