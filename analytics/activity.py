"""When things happen in a game's groups, by UTC weekday and hour."""

from datetime import datetime
from typing import Any, TypedDict

from django.db import connection

from analytics.hours import floor_hour, hour_key, hour_of, whole_hours
from analytics.models import Metric
from analytics.tallies.store import stored_tallies
from audit.seals.logs import Log
from audit.seals.retention import pruned_before
from audit.seals.waiting import oldest_unsealed
from junjo.clock import EARLIEST, LATEST, for_sql
from junjo.db.snapshots import snapshot

# For the entries that no tally has yet. Grouping by an expression is slow, so this hops along the index,
# from one hour with entries to the next, and counts each hour as a range. That index does not tell
# which entries have no group (game bans), so those few are found through another and taken off.
_ENTRIES_BY_HOUR = """
    WITH RECURSIVE busy (first) AS (
        SELECT MIN(created_at) FROM audit_auditentry WHERE game_id = %(game)s AND created_at >= %(start)s
        UNION ALL
        SELECT (
            SELECT MIN(created_at) FROM audit_auditentry
            WHERE game_id = %(game)s AND created_at >= {next_hour}
        ) FROM busy WHERE first < %(end)s
    ), counted (moment, entries) AS (
        SELECT first, (
            SELECT COUNT(*) FROM audit_auditentry
            WHERE game_id = %(game)s AND created_at >= first AND created_at < {least}({next_hour}, %(end)s)
        ) FROM busy WHERE first < %(end)s
        UNION ALL
        SELECT created_at, CASE WHEN game_id = %(game)s THEN -1 ELSE 0 END FROM audit_auditentry
        WHERE group_id IS NULL AND created_at >= %(start)s AND created_at < %(end)s
    )
    SELECT {weekday}, {hour}, SUM(entries) FROM counted GROUP BY 1, 2
"""
_DIALECTS = {
    "postgresql": {
        "next_hour": "DATE_TRUNC('hour', first) + INTERVAL '1 hour'",
        "least": "LEAST",
        "weekday": "DATE_PART('dow', moment)",
        "hour": "DATE_PART('hour', moment)",
    },
    "sqlite": {
        "next_hour": "STRFTIME('%%Y-%%m-%%d %%H:00:00', first, '+1 hour')",
        "least": "MIN",
        "weekday": "STRFTIME('%%w', moment)",
        "hour": "STRFTIME('%%H', moment)",
    },
}


class Activity(TypedDict):
    totalEvents: int
    cells: list[list[int]]


def member_activity(game_id: str, *, start: datetime | None = None, end: datetime | None = None) -> Activity:
    """`cells[weekday][hour]` counts audit entries, those of deleted groups too. Sunday is 0.

    Where entries have been pruned only their tallies are left, so a bound there is rounded down to the hour.
    """
    cells = [[0] * 24 for _ in range(7)]
    with snapshot():
        pruned = pruned_before(game_id) or EARLIEST
        start, end = (floor_hour(bound) if bound and bound < pruned else bound for bound in (start, end))
        start, end = start or EARLIEST, end or LATEST
        unsealed = oldest_unsealed(Log.of_game(game_id))
        first, last = whole_hours(start, min(end, max(unsealed, pruned)) if unsealed else end)
        tallies = stored_tallies(game_id, Metric.ENTRIES, hour_key(first), hour_key(last))
        for key, count in tallies.values_list("key", "count").iterator():
            hour = hour_of(key)
            cells[hour.isoweekday() % 7][hour.hour] += count
        for span in (start, first), (last, end):
            _count_entries(cells, game_id, *span)
    return {"totalEvents": sum(map(sum, cells)), "cells": cells}


def _count_entries(cells: list[list[int]], game_id: str, start: datetime, end: datetime) -> None:
    if start < end:
        parameters: dict[str, Any] = {"game": game_id, "start": for_sql(start), "end": for_sql(end)}
        with connection.cursor() as cursor:
            cursor.execute(_ENTRIES_BY_HOUR.format_map(_DIALECTS[connection.vendor]), parameters)
            for weekday, hour, entries in cursor:
                cells[int(weekday)][int(hour)] += int(entries)
