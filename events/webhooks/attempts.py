"""What follows from an attempt: the retry schedule, and disabling an endpoint that keeps failing."""

from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from django.db import transaction

from events.models import Delivery, DeliveryStatus, WebhookEndpoint
from events.webhooks.transport import Outcome
from junjo import clock
from junjo.db.saving import save_fields

RETRY_AFTER = [timedelta(minutes=minutes) for minutes in (1, 5, 30, 2 * 60, 8 * 60)]
DISABLE_AFTER_FAILURES = 25

OnDisable = Callable[[WebhookEndpoint], None]


class Attempt(NamedTuple):
    delivery: Delivery
    outcome: Outcome
    ended_at: datetime


def record(attempts: Sequence[Attempt], on_disable: OnDisable) -> None:
    """Store attempts in the order that they ended. `on_disable` is called in the same transaction."""
    ids = {attempt.delivery.endpoint_id for attempt in attempts}
    with transaction.atomic():
        locked = WebhookEndpoint.objects.filter(id__in=ids).order_by("id").select_for_update(no_key=True)
        endpoints = {endpoint.id: endpoint for endpoint in locked}
        disabled = []
        for attempt in attempts:
            endpoint = endpoints.get(attempt.delivery.endpoint_id)
            if endpoint and _store(attempt) and _count_against(endpoint, attempt.outcome):
                disabled.append(endpoint)
        for endpoint in disabled:
            on_disable(endpoint)


def _store(attempt: Attempt) -> bool:
    """False if this attempt is stored already, or one by a process that took over the lease."""
    delivery, outcome, ended_at = attempt
    status, next_attempt_at = DeliveryStatus.FAILED, None
    if outcome.succeeded:
        status = DeliveryStatus.DELIVERED
    elif not outcome.refused_for_good and delivery.attempts < len(RETRY_AFTER):
        status, next_attempt_at = DeliveryStatus.PENDING, ended_at + RETRY_AFTER[delivery.attempts]
    # Only these columns: erasing a player may have rewritten the event since it was read.
    return bool(
        Delivery.objects.filter(id=delivery.id, attempts=delivery.attempts).update(
            status=status,
            attempts=delivery.attempts + 1,
            next_attempt_at=next_attempt_at,
            last_attempt_at=ended_at,
            last_response_status=outcome.status,
            last_error=outcome.error,
        )
    )


def _count_against(endpoint: WebhookEndpoint, outcome: Outcome) -> bool:
    """True if this outcome disables the endpoint."""
    failures = 0 if outcome.succeeded else endpoint.failures_in_a_row + 1
    if failures != endpoint.failures_in_a_row:
        save_fields(endpoint, failures_in_a_row=failures)
    if failures < DISABLE_AFTER_FAILURES or endpoint.disabled_at:
        return False
    save_fields(endpoint, disabled_at=clock.now())
    return True
