"""For migrations: filling columns from another one, in memory that does not grow with the table."""

from collections.abc import Callable, Sequence
from typing import Any

from django.db import connections
from django.db.models import QuerySet

BATCH_SIZE = 2000


def backfill(
    rows: QuerySet[Any], columns: Sequence[str], *, source: str, compute: Callable[[Any], Sequence[Any]]
) -> None:
    """Set `columns` to what `compute` makes of each row's `source`. The rows' ids must be text."""
    assignments = ", ".join(f'"{column}" = %s' for column in columns)
    statement = f'UPDATE "{rows.model._meta.db_table}" SET {assignments} WHERE id = %s'
    last_id = ""
    while batch := list(rows.filter(id__gt=last_id).order_by("id").values_list("id", source)[:BATCH_SIZE]):
        with connections[rows.db].cursor() as cursor:
            cursor.executemany(statement, [(*compute(value), row_id) for row_id, value in batch])
        last_id = batch[-1][0]
