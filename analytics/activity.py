"""When things happen in a game's groups, by UTC weekday and hour."""

from datetime import UTC, datetime
from typing import Any, TypedDict

from django.db import connection

from junjo.clock import for_sql

# Grouping millions of entries by an expression takes seconds. This hops along the index instead,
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
    """`cells[weekday][hour]` counts audit entries, those of deleted groups too. Sunday is 0."""
    parameters: dict[str, Any] = {
        "game": game_id,
        "start": for_sql(start or datetime.min.replace(tzinfo=UTC)),
        "end": for_sql(end or datetime.max.replace(tzinfo=UTC)),
    }
    cells = [[0] * 24 for _ in range(7)]
    with connection.cursor() as cursor:
        cursor.execute(_ENTRIES_BY_HOUR.format_map(_DIALECTS[connection.vendor]), parameters)
        for weekday, hour, entries in cursor:
            cells[int(weekday)][int(hour)] = int(entries)
    return {"totalEvents": sum(map(sum, cells)), "cells": cells}
