"""The lock that keeps a period from ending under a change. It comes after groups, and before players.

Changes share it, and whatever alters a description holds it alone. So once the end of a period has been
announced, nothing more lands in that period. SQLite's one writer needs no lock.

It is an advisory lock, since PostgreSQL lets new sharers of a row overtake a waiting writer for ever.
"""

from collections.abc import Callable
from datetime import datetime
from functools import cache

from django.db import connection

from junjo import clock
from junjo.db.prepared import submit

# Any number will do that other programs in the database are unlikely to use.
_KEY = "(1246645839, hashtext(%s))"


def hold_periods(game_id: str) -> Callable[[], datetime]:
    """For a change to values. The result gives the time that decides its periods, once the lock is held."""
    return _take(f"SELECT pg_advisory_xact_lock_shared{_KEY}", game_id)


def lock_periods(game_id: str) -> datetime:
    """Waits for the changes that are under way. Returns a time that is later than theirs."""
    return _take(f"SELECT pg_advisory_xact_lock{_KEY}", game_id)()


def _take(sql: str, game_id: str) -> Callable[[], datetime]:
    """The request for the lock travels with the next read."""
    taking = submit(sql, [game_id]) if connection.vendor == "postgresql" else None

    @cache
    def time_when_held() -> datetime:
        if taking:
            _ = taking.result
        return clock.now()

    return time_when_held
