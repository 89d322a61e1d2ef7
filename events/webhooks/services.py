"""Managing endpoints and their deliveries. The game API and the console both call these."""

import secrets
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple, TypedDict, Unpack

from django.conf import settings
from django.db import transaction

from events.log import new_event_id
from events.models import Delivery, WebhookEndpoint, WebhookFormat
from events.webhooks import health
from events.webhooks.addresses import parse_url
from events.webhooks.queue import TEST_EVENT
from events.webhooks.upkeep import QUEUED_AFRESH, recover_batch
from events.webhooks.upkeep import prune_deliveries as prune_deliveries
from junjo import clock
from junjo.db import batches
from junjo.db.saving import save_fields
from junjo.errors import BadRequest, Invalid, NotFound
from junjo.tombstones import leave_tombstones


class EndpointChanges(TypedDict, total=False):
    url: str
    events: list[str]
    format: str
    secret: str
    failures_in_a_row: int


class Recovery(NamedTuple):
    queued: int
    # Whether the background has more to queue.
    has_more: bool


def get_endpoint(game_id: str, endpoint_id: str) -> WebhookEndpoint:
    return _found(WebhookEndpoint.objects.filter(game_id=game_id, id=endpoint_id).first())


def new_secret() -> str:
    return secrets.token_urlsafe(32)


def create_endpoint(
    game_id: str,
    *,
    url: str,
    events: Sequence[str] = (),
    format: str = WebhookFormat.JUNJO.value,
    secret: str | None = None,
) -> WebhookEndpoint:
    _check_url(url)
    with transaction.atomic():
        return WebhookEndpoint.objects.create(
            game_id=game_id,
            url=url,
            events=list(events),
            format=format,
            secret=secret or new_secret(),
        )


def update_endpoint(
    endpoint: WebhookEndpoint, *, disabled: bool | None = None, **wanted: Unpack[EndpointChanges]
) -> WebhookEndpoint:
    """Enabling it, or giving it another URL, ends its pause. Its count of failures carries on."""
    with transaction.atomic():
        endpoint = _locked(endpoint)
        moved = wanted.get("url", endpoint.url) != endpoint.url
        if moved:
            _check_url(wanted["url"])
        if moved or (disabled is False and endpoint.disabled_at):
            health.start_afresh(endpoint)
        if disabled is not None:
            endpoint.disabled_at = (endpoint.disabled_at or clock.now()) if disabled else None
            endpoint.disabled_by_failures, endpoint.disabled_reason = False, None
        for name, value in wanted.items():
            setattr(endpoint, name, value)
        endpoint.save(update_fields={*health.FIELDS, *wanted})
    return endpoint


def delete_endpoint(endpoint: WebhookEndpoint) -> None:
    """Remove it with its queue and log. If those are long it is hidden, and the background removes them."""
    with transaction.atomic():
        # The full lock waits for changes that are queueing deliveries for it.
        endpoint = _locked(endpoint, no_key=False)
        leave_tombstones(WebhookEndpoint.objects.filter(id=endpoint.id), game="game_id", owner="game_id")
        if endpoint.deliveries.order_by("created_at", "id").values("id")[batches.BATCH_SIZE :][:1]:
            save_fields(endpoint, deleted_at=clock.now())
        else:
            endpoint.delete()


def send_test(endpoint: WebhookEndpoint) -> Delivery:
    """Queue a `webhook.test` event for this endpoint alone, whatever events it asks for."""
    with transaction.atomic():
        endpoint = _locked(endpoint)
        if endpoint.disabled_at:
            raise BadRequest("this endpoint is disabled; enable it before sending a test")
        _end_pause(endpoint)
        now = clock.now()
        event = {
            "id": new_event_id(now),
            "type": TEST_EVENT,
            "gameId": endpoint.game_id,
            "occurredAt": clock.iso(now),
        }
        return Delivery.objects.create(endpoint=endpoint, event=event, next_attempt_at=now, created_at=now)


def retry_delivery(endpoint: WebhookEndpoint, delivery_id: str) -> Delivery:
    """Make a delivery due now, whatever its status. Its count of attempts carries on."""
    with transaction.atomic():
        endpoint = _locked(endpoint)
        delivery = endpoint.deliveries.select_for_update().filter(id=delivery_id).first()
        if delivery is None:
            raise NotFound("delivery not found")
        now = clock.now()
        due_at = min(delivery.next_attempt_at or now, now)
        save_fields(delivery, next_attempt_at=due_at, **QUEUED_AFRESH)
        _end_pause(endpoint)
    return delivery


def recover_deliveries(endpoint: WebhookEndpoint, *, since: datetime) -> Recovery:
    """Queue again the failed deliveries that were made at or after this time."""
    with transaction.atomic():
        endpoint = _locked(endpoint)
        endpoint.recover_from = min(since, endpoint.recover_from or since)
        endpoint.recover_asked_at = clock.now()
        _end_pause(endpoint)
        return Recovery(recover_batch(endpoint), has_more=endpoint.recover_from is not None)


def dismiss_failures(endpoint: WebhookEndpoint, *, until: datetime) -> None:
    """The deliveries stay in the log, and can still be sent again."""
    with transaction.atomic():
        endpoint = _locked(endpoint)
        save_fields(endpoint, failures_dismissed_at=max(until, endpoint.failures_dismissed_at or until))


def _end_pause(endpoint: WebhookEndpoint) -> None:
    health.end_pause(endpoint)
    endpoint.save(update_fields=health.FIELDS)


def _check_url(url: str) -> None:
    try:
        target = parse_url(url)
    except ValueError:
        raise Invalid({"url": "must be a valid http:// or https:// URL"}) from None
    if target.is_plainly_private and not settings.WEBHOOK_ALLOW_PRIVATE_HOSTS:
        raise Invalid({"url": "must not name a private or local host (see WEBHOOK_ALLOW_PRIVATE_HOSTS)"})


def _locked(endpoint: WebhookEndpoint, *, no_key: bool = True) -> WebhookEndpoint:
    return _found(WebhookEndpoint.objects.select_for_update(no_key=no_key).filter(id=endpoint.id).first())


def _found(endpoint: WebhookEndpoint | None) -> WebhookEndpoint:
    if endpoint is None:
        raise NotFound("webhook endpoint not found")
    return endpoint
