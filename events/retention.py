import time
from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import BigIntegerField, Max
from django.db.models.functions import Coalesce

from events.models import Event
from events.positions import locked_marks, number_all_events
from junjo import clock
from junjo.db.batches import BATCH_SIZE, PAUSE_SECONDS
from junjo.db.saving import save_fields


def prune_events() -> int:
    """Delete the events that are too old to replay, oldest first, and return how many went."""
    number_all_events()
    cutoff = clock.now() - timedelta(days=settings.EVENT_RETENTION_DAYS)
    old, deleted = Event.objects.filter(created_at__lt=cutoff).order_by("created_at"), 0
    while ids := list(old.values_list("id", flat=True)[:BATCH_SIZE]):
        batch = Event.objects.filter(id__in=ids)
        with transaction.atomic():
            # In the same commit, so that no reader finds the events gone and their cursors still good.
            lasts = batch.values_list("game_id").annotate(
                last=Max(Coalesce("position", "id", output_field=BigIntegerField()))
            )
            for game_id, last in sorted(lasts):
                marks = locked_marks(game_id)
                save_fields(marks, pruned_through=max(marks.pruned_through, last))
            deleted += batch.delete()[0]
        time.sleep(PAUSE_SECONDS)
    return deleted
