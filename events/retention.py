from datetime import timedelta

from django.conf import settings
from django.db.models import BigIntegerField, QuerySet
from django.db.models.functions import Coalesce

from events.models import Event
from events.positions import locked_marks, number_all_events
from junjo import clock
from junjo.db.batches import delete_in_steps
from junjo.db.saving import save_fields
from junjo.jobs import Steps, job_kind
from junjo.models import Job


@job_kind("event-expiry")
def prune_events(job: Job) -> Steps:
    """Delete the events that are too old to replay, oldest first."""
    yield from number_all_events.steps(job)
    cutoff = clock.now() - timedelta(days=settings.EVENT_RETENTION_DAYS)
    old = Event.objects.filter(created_at__lt=cutoff).order_by("created_at")
    yield from delete_in_steps(old, job, before=_mark_pruned)


def _mark_pruned(batch: QuerySet[Event]) -> None:
    """In the commit that deletes them, so that no reader finds the events gone and their cursors good."""
    placed = batch.annotate(place=Coalesce("position", "id", output_field=BigIntegerField()))
    lasts = {row[0]: row for row in sorted(placed.values_list("game_id", "place", "event_id"))}
    for game_id, place, event_id in lasts.values():
        if place > (marks := locked_marks(game_id)).pruned_through:
            save_fields(marks, pruned_through=place, pruned_event_id=event_id)
