"""Deleting many rows without making other writers wait."""

import time
from collections.abc import Callable
from typing import Any

from django.db import connection, transaction
from django.db.models import Exists, OuterRef, QuerySet

from junjo.db.sharing import release_connection

BATCH_SIZE = 1000
# Long enough for a waiting writer to take SQLite's one write lock.
PAUSE_SECONDS = 0.005


def delete_in_batches(rows: QuerySet[Any], *, before: Callable[[QuerySet[Any]], None] | None = None) -> int:
    """Delete in the queryset's order, a short transaction at a time, and return how many went.

    `before` is given each batch, in its transaction.
    """
    deleted = 0
    while batch := list(rows.values_list("pk", flat=True)[:BATCH_SIZE]):
        with transaction.atomic():
            if before:
                before(_still_among(rows, batch))
            deleted += _still_among(rows, batch).delete()[0]
        release_connection()
        time.sleep(PAUSE_SECONDS)
    return deleted


def _still_among(rows: QuerySet[Any], batch: list[Any]) -> QuerySet[Any]:
    if connection.vendor != "sqlite":
        return rows.filter(pk__in=batch)
    # Given that, SQLite would walk the whole index of the rows' own filter, and not look the keys up.
    return rows.model._base_manager.filter(Exists(rows.filter(pk=OuterRef("pk"))), pk__in=batch)
