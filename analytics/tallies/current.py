"""The tallies of groups as they would be if no change were still waiting to be counted."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime
from math import inf

from django.db.models import QuerySet, Sum

from analytics.hours import hour_key, hour_number
from analytics.models import GroupTally, Metric
from analytics.tallies.ceilings import ceiling_in
from analytics.tallies.group_counts import GroupCounter
from analytics.tallies.groups import changed_groups
from analytics.tallies.store import marks_of, no_counts, stored_tallies
from groups.models import Group
from junjo.db.json_lists import json_texts
from junjo.db.snapshots import snapshot


class CurrentTallies:
    """The stored tallies, less the shares of the groups that have changed, plus a new count of those."""

    def __init__(self, game_id: str) -> None:
        self.game_id = game_id
        self._is_rebuilding = marks_of(game_id).is_rebuilding
        self._outdated = no_counts()
        self._deleted: list[str] = []
        self._corrections: dict[Metric, Counter[str]] = {}
        if self._is_rebuilding:
            self._changed = list(Group.objects.live().filter(game_id=game_id).values_list("id", flat=True))
            return
        self._changed, self._deleted = changed_groups(game_id)
        shares = GroupTally.objects.filter(pk__in=json_texts(self._changed + self._deleted))
        for counts in shares.values_list("counts", flat=True).iterator(100):
            for metric, by_key in counts.items():
                self._outdated[metric].update(by_key)

    def items(self, metric: Metric, low: str = "", high: str | None = None) -> Iterator[tuple[str, int]]:
        """Each key from `low` and before `high`, once and in no order, with its count."""
        corrections = self._correction(metric, low, high)
        if not self._is_rebuilding:
            stored = stored_tallies(self.game_id, metric, low, high)
            for key, count in stored.values_list("key", "count").iterator():
                yield key, count + corrections.pop(key, 0)
        yield from corrections.items()

    def total(self, metric: Metric, low: str = "", high: str | None = None) -> int:
        total = sum(self._correction(metric, low, high).values())
        if self._is_rebuilding:
            return total
        stored = stored_tallies(self.game_id, metric, low, high)
        return total + int(stored.aggregate(total=Sum("count", default=0))["total"])

    def candidates_for_biggest(self, at: datetime, limit: int) -> dict[str, float]:
        """Live groups, among which are the `limit` biggest at that time, with the most that each had then."""
        hour, fresh = hour_number(at), self._fresh()
        settled = fresh.filter(settled_in__lte=hour_key(at)).order_by("-size", "pk").values_list("pk", "size")
        moved = fresh.filter(settled_in__gt=hour_key(at)).values_list("pk", "ceilings")
        candidates: dict[str, float] = {id_: ceiling_in(hour, ceilings) for id_, ceilings in moved.iterator()}
        return candidates | dict(settled[:limit]) | dict.fromkeys(self._changed, inf)

    def moved_since(self, hour: datetime) -> list[str]:
        """The ids of the live groups in which someone may have come or gone after this whole hour."""
        moved = self._fresh().filter(settled_in__gt=hour_key(hour))
        return [*self._changed, *moved.values_list("pk", flat=True)]

    def _fresh(self) -> QuerySet[GroupTally]:
        if self._is_rebuilding:
            return GroupTally.objects.none()
        outdated = json_texts(self._changed + self._deleted)
        return GroupTally.objects.filter(game=self.game_id).exclude(pk__in=outdated)

    def _correction(self, metric: Metric, low: str, high: str | None) -> dict[str, int]:
        if metric not in self._corrections:
            correction = self._corrections.setdefault(metric, Counter())
            correction.subtract(self._outdated[metric.value])
            for _, key, count in GroupCounter(self._changed).count(metric) if self._changed else ():
                correction[key] += count
        corrections = self._corrections[metric].items()
        return {key: count for key, count in corrections if low <= key and (high is None or key < high)}


_open: ContextVar[CurrentTallies | None] = ContextVar("open_tallies", default=None)


@contextmanager
def current_tallies(game_id: str) -> Iterator[CurrentTallies]:
    """Every read in the block sees one instant. Blocks inside it share the search for what has changed."""
    if (outer := _open.get()) and outer.game_id == game_id:
        yield outer
        return
    with snapshot():
        token = _open.set(tallies := CurrentTallies(game_id))
        try:
            yield tallies
        finally:
            _open.reset(token)
