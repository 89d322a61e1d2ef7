"""Asking the database whether a transaction has changed anything."""

from collections.abc import Callable

from django.db import connection

# Null on a server that does not count.
_POSTGRESQL = """
    SELECT sum(n_tup_ins + n_tup_upd + n_tup_del) FROM pg_stat_xact_user_tables
    WHERE current_setting('track_counts')::boolean
"""


def watch_writes() -> Callable[[], bool]:
    """Call the result later in the same transaction. It is false only if no row was written meanwhile."""
    before = _rows_written()
    return lambda: before is None or _rows_written() != before


def _rows_written() -> int | None:
    with connection.cursor() as cursor:
        cursor.execute("SELECT total_changes()" if connection.vendor == "sqlite" else _POSTGRESQL)
        return cursor.fetchone()[0]
