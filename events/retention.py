from datetime import timedelta

from django.conf import settings

from events.models import Event
from junjo import clock
from junjo.db.batches import delete_in_batches


def prune_events() -> int:
    """Delete the events that are too old to replay, oldest first, and return how many went."""
    cutoff = clock.now() - timedelta(days=settings.EVENT_RETENTION_DAYS)
    return delete_in_batches(Event.objects.filter(created_at__lt=cutoff).order_by("created_at"))
