"""Deleting many rows without making other writers wait."""

import time
from collections.abc import Callable
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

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
                before(rows.filter(pk__in=batch))
            deleted += rows.filter(pk__in=batch).delete()[0]
        release_connection()
        time.sleep(PAUSE_SECONDS)
    return deleted
