"""Work on many deliveries. A request does one batch, and the background does the rest."""

from datetime import timedelta
from functools import partial

from django.conf import settings
from django.db import transaction
from django.db.models import F

from events.models import Delivery, DeliveryStatus, WebhookEndpoint
from junjo import clock
from junjo.db import batches
from junjo.db.batches import delete_in_steps
from junjo.db.saving import save_fields
from junjo.jobs import Steps, job_kind
from junjo.models import Job
from junjo.tombstones import leave_tombstones

# A delivery that is queued again has another three days.
QUEUED_AFRESH = {"status": DeliveryStatus.PENDING.value, "failing_since": None, "set_aside_at": None}

_DELETED = WebhookEndpoint.with_deleted.filter(deleted_at__isnull=False)
_RECOVERING = WebhookEndpoint.objects.filter(recover_from__isnull=False)


def has_unfinished_work() -> bool:
    return _DELETED.exists() or _RECOVERING.exists()


@job_kind("webhook-upkeep", games=lambda: (_DELETED | _RECOVERING).values_list("game_id", flat=True))
def finish_work(job: Job) -> Steps:
    """Safe to cut short, and to run twice at once."""
    recovering = _RECOVERING.filter(game_id=job.game_id)
    while recovering.exists():
        with transaction.atomic():
            if endpoint := recovering.select_for_update(no_key=True).first():
                recover_batch(endpoint)
        yield None
    for endpoint in _DELETED.filter(game_id=job.game_id):
        yield from delete_in_steps(endpoint.deliveries.order_by("created_at", "id"), job)
        _DELETED.filter(id=endpoint.id).delete()


def recover_batch(endpoint: WebhookEndpoint) -> int:
    """Queue the next failed deliveries of a locked endpoint's recovery, each in its old place."""
    failed = endpoint.deliveries.filter(status=DeliveryStatus.FAILED, created_at__gte=endpoint.recover_from)
    # Not those that have failed again since it was asked for.
    wanted = failed.exclude(last_attempt_at__gt=endpoint.recover_asked_at).order_by("created_at", "id")
    found = list(wanted.values_list("id", "created_at")[: batches.BATCH_SIZE + 1])
    batch, rest = found[: batches.BATCH_SIZE], found[batches.BATCH_SIZE :]
    save_fields(
        endpoint,
        recover_from=rest[0][1] if rest else None,
        recover_asked_at=endpoint.recover_asked_at if rest else None,
    )
    chosen = Delivery.objects.filter(id__in=[delivery_id for delivery_id, _ in batch])
    return chosen.update(next_attempt_at=F("created_at"), **QUEUED_AFRESH)


@job_kind("delivery-expiry")
def prune_deliveries(job: Job) -> Steps:
    """Forget finished deliveries, and those that have waited as long for a receiver that is gone."""
    cutoff = clock.now() - timedelta(days=settings.DELIVERY_RETENTION_DAYS)
    mark = partial(leave_tombstones, game="endpoint__game_id", owner="endpoint_id")
    finished = Delivery.objects.filter(next_attempt_at=None, last_attempt_at__lt=cutoff)
    yield from delete_in_steps(finished, job, before=mark)
    for endpoint in WebhookEndpoint.objects.filter(disabled_by_failures=True):
        stale = endpoint.deliveries.filter(next_attempt_at__lt=cutoff, endpoint__disabled_by_failures=True)
        yield from delete_in_steps(stale, job, before=mark)
