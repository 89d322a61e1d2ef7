"""Storing attempts: what each means for its delivery and for its endpoint."""

from collections.abc import Callable, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import Case, TextField, Value, When

from events.models import Delivery, DeliveryStatus, WebhookEndpoint
from events.webhooks import health
from events.webhooks.outcomes import Outcome

OnDisable = Callable[[WebhookEndpoint], None]


class DeliveryAttempt(NamedTuple):
    delivery: Delivery
    outcome: Outcome
    ended_at: datetime


def record(attempts: Sequence[DeliveryAttempt], on_disable: OnDisable) -> None:
    """Store attempts in the order that they ended. `on_disable` is called in the same transaction."""
    ids = {attempt.delivery.endpoint_id for attempt in attempts}
    with transaction.atomic():
        locked = WebhookEndpoint.objects.filter(id__in=ids).order_by("id").select_for_update(no_key=True)
        endpoints = {endpoint.id: endpoint for endpoint in locked}
        enabled = [endpoint for endpoint in endpoints.values() if not endpoint.disabled_at]
        for attempt in attempts:
            if endpoint := endpoints.get(attempt.delivery.endpoint_id):
                fails_alone = _fails_alone(endpoint, attempt)
                if _store(endpoint, attempt, set_aside=fails_alone) and not fails_alone:
                    _judge(endpoint, attempt)
        for endpoint in endpoints.values():
            endpoint.save(update_fields=health.FIELDS)
        for endpoint in enabled:
            if endpoint.disabled_at:
                on_disable(endpoint)


def _fails_alone(endpoint: WebhookEndpoint, attempt: DeliveryAttempt) -> bool:
    """Whether it has failed again although the receiver has since dealt with others."""
    since, responded_at = attempt.delivery.failing_since, endpoint.responded_at
    if attempt.outcome.is_final or attempt.outcome.is_rate_limit or endpoint.backoff_until:
        return False
    return since is not None and responded_at is not None and responded_at >= since


def _store(endpoint: WebhookEndpoint, attempt: DeliveryAttempt, *, set_aside: bool) -> bool:
    """False if this attempt is stored already, or one by a process that took over the lease."""
    delivery, outcome, ended_at = attempt
    # Only these columns: erasing a player may have rewritten the event since it was read. The response
    # could then quote what was erased.
    body = Case(When(event=delivery.event, then=Value(outcome.body)), output_field=TextField())
    return bool(
        Delivery.objects.filter(id=delivery.id, attempts=delivery.attempts).update(
            attempts=delivery.attempts + 1,
            last_attempt_at=ended_at,
            last_response_status=outcome.status,
            last_response_body=outcome.body and body,
            last_error=outcome.error,
            **_next_step(endpoint, attempt, set_aside=set_aside),
        )
    )


def _next_step(endpoint: WebhookEndpoint, attempt: DeliveryAttempt, *, set_aside: bool) -> dict[str, Any]:
    delivery, outcome, ended_at = attempt
    failing_since = delivery.failing_since or ended_at
    if ended_at - failing_since >= health.GIVE_UP_AFTER and not _is_the_same_trouble(endpoint, attempt):
        failing_since = ended_at
    if outcome.succeeded:
        return {"status": DeliveryStatus.DELIVERED, "next_attempt_at": None}
    if outcome.refused_for_good or ended_at - failing_since >= health.GIVE_UP_AFTER:
        return {"status": DeliveryStatus.FAILED, "next_attempt_at": None}
    if set_aside:
        since = delivery.set_aside_at or ended_at
        due_at = ended_at + health.pause_after(ended_at - since)
        return {"failing_since": failing_since, "set_aside_at": since, "next_attempt_at": due_at}
    # It keeps its place in the queue, and the endpoint does the waiting.
    return {"failing_since": failing_since}


def _is_the_same_trouble(endpoint: WebhookEndpoint, attempt: DeliveryAttempt) -> bool:
    """False if its last attempt belongs to an outage that has ended, or to the time before a re-enabling."""
    delivery, outcome, _ = attempt
    if outcome.is_rate_limit:
        return outcome.status == delivery.last_response_status
    since, last = endpoint.failing_since, delivery.last_attempt_at
    return delivery.set_aside_at is not None or bool(since and last and last >= since)


def _judge(endpoint: WebhookEndpoint, attempt: DeliveryAttempt) -> None:
    delivery, outcome, at = attempt
    if outcome.is_rate_limit:
        unasked = health.pause_after(at - (delivery.failing_since or at)).total_seconds()
        health.note_rate_limit(endpoint, at, unasked if outcome.retry_after is None else outcome.retry_after)
    elif outcome.is_final:
        health.note_response(endpoint, at)
        if outcome.succeeded:
            health.note_success(endpoint)
        elif outcome.dead_url and outcome.dead_url.url == endpoint.url:  # It may have a new one by now.
            health.disable(endpoint, at, outcome.dead_url.reason)
            health.note_failure(endpoint, at)
        elif outcome.blames_url:
            health.note_failure(endpoint, at)
    else:
        health.note_failure(endpoint, at)
        if health.is_paused(endpoint, at):
            health.spend_spare(endpoint)
        else:
            others = endpoint.deliveries.filter(next_attempt_at__lte=at).exclude(id=delivery.id)
            health.begin_pause(endpoint, at, others_wait=others.exists())
