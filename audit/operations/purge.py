"""Deleting old entries of the operations log. Nothing else is ever touched."""

from contextlib import AbstractContextManager, nullcontext
from datetime import datetime, timedelta
from typing import Any

from django.conf import settings

from audit.models import Operation
from audit.operations.actions import OperationAction
from audit.operations.recording import append, failure_recorded, last_number, new_entry
from audit.seals.logs import OPERATIONS_LOG
from audit.seals.pruning import pruning_steps
from games.actors import Actor
from junjo import clock
from junjo.http import fields
from junjo.http.inputs import Query
from junjo.jobs import Steps, job_kind, run_steps
from junjo.models import Job


class PurgeQuery(Query):
    before = fields.Timestamp()
    dry_run = fields.QueryFlag(default=False)


def purge(before: datetime, *, actor: Actor, dry_run: bool = False) -> int:
    """Delete the entries dated before that moment, record it, and return how many went.

    Call it outside any transaction, or its batches would be one. A dry run only counts.
    """
    if dry_run:
        return Operation.objects.filter(timestamp__lt=before).count()
    with failure_recorded(entry := _purge_entry(actor, before=before)):
        run_steps(_purge_steps(job := Job(), before, entry))
    return job.done


def _purge_steps(job: Job, before: datetime, entry: Operation) -> Steps:
    # Bounded by number too, so that a date in the future does not chase entries as they arrive.
    old = Operation.objects.filter(timestamp__lt=before, number__lte=last_number())
    yield from pruning_steps(OPERATIONS_LOG, old, before, job)
    entry.details["deletedCount"] = job.done
    if job.skipped:
        entry.details["keptAsEvidence"] = job.skipped
    append([entry])


def refusal_recorded(actor: Actor, *, dry_run: bool = False) -> AbstractContextManager[None]:
    """Wrap the checks that come before a purge, so that a refused one is on record too."""
    return nullcontext() if dry_run else failure_recorded(_purge_entry(actor))


def _purge_entry(actor: Actor, **details: Any) -> Operation:
    return new_entry(actor, OperationAction.AUDIT_PURGE, "audit", "audit-logs", **details)


@job_kind("operations-retention")
def apply_retention(job: Job) -> Steps:
    """It leaves no entry of its own when nothing is old enough."""
    if days := settings.OPERATIONS_RETENTION_DAYS:
        before = clock.now() - timedelta(days=days)
        if Operation.objects.filter(timestamp__lt=before).exists():
            with failure_recorded(entry := _purge_entry(Actor.system("retention"), before=before)):
                yield from _purge_steps(job, before, entry)
