"""Who was in a group when it was deleted for good, so that their inboxes can still tell them."""

from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db.models import QuerySet

from groups.models import DeletedMembership, Status
from groups.queries.fellows import in_groups_with_clients
from junjo import clock
from junjo.db.batches import delete_in_steps
from junjo.db.saving import insert
from junjo.jobs import Steps, job_kind
from junjo.models import Job


def remember_active(members: QuerySet[Any]) -> None:
    """Call it in the transaction that deletes them."""
    seen_by_tokens = in_groups_with_clients(members).filter(status=Status.ACTIVE)
    rows = seen_by_tokens.values("player_id", "group_id", "status_since")
    insert(*(DeletedMembership(**row) for row in rows), ignore_conflicts=True)


@job_kind("deleted-membership-expiry")
def forget_deleted_memberships(job: Job) -> Steps:
    cutoff = clock.now() - timedelta(days=settings.EVENT_RETENTION_DAYS)
    yield from delete_in_steps(DeletedMembership.objects.filter(created_at__lt=cutoff), job)
