"""Deleting rows that a list may be paging through."""

from datetime import datetime, timedelta
from typing import Any

from django.db.models import Model, Q, QuerySet

from junjo import clock
from junjo.db.batches import delete_in_steps
from junjo.jobs import Steps, job_kind
from junjo.models import Job, Tombstone

KEPT_FOR = timedelta(days=1)


def leave_tombstones(rows: QuerySet[Any], *, game: str, owner: str, by: str = "created_at") -> None:
    """Call it before deleting the rows. The keywords are lookups; `by` is the time that orders the list."""
    table, now = rows.model._meta.db_table, clock.now()
    Tombstone.objects.bulk_create(
        [
            Tombstone(
                row_id=id_, table=table, game_id=game_id, owner_id=owner_id, listed_at=at, deleted_at=now
            )
            for id_, game_id, owner_id, at in rows.values_list("pk", game, owner, by)
        ],
        ignore_conflicts=True,
    )


def where_it_stood(model: type[Model], row_id: str, *, within: str) -> datetime | None:
    """`within` is the id of the game or of the owner whose list it is."""
    found = Tombstone.objects.filter(
        Q(game_id=within) | Q(owner_id=within), row_id=row_id, table=model._meta.db_table
    )
    return found.values_list("listed_at", flat=True).first()


@job_kind("tombstone-expiry")
def forget_tombstones(job: Job) -> Steps:
    return delete_in_steps(Tombstone.objects.filter(deleted_at__lt=clock.now() - KEPT_FOR), job)
