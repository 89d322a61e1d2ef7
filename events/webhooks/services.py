"""Managing endpoints and their deliveries. The game API and the console both call these."""

import secrets
from collections.abc import Sequence
from datetime import timedelta
from typing import TypedDict, Unpack

from django.conf import settings
from django.db import transaction

from events.log import new_event_id
from events.models import Delivery, DeliveryStatus, WebhookEndpoint, WebhookFormat
from events.webhooks.addresses import parse_url
from events.webhooks.queue import TEST_EVENT
from junjo import clock
from junjo.db.batches import delete_in_batches
from junjo.db.saving import save_fields
from junjo.errors import BadRequest, Invalid, NotFound


class EndpointChanges(TypedDict, total=False):
    url: str
    events: list[str]
    format: str
    failures_in_a_row: int


def get_endpoint(game_id: str, endpoint_id: str) -> WebhookEndpoint:
    return _found(WebhookEndpoint.objects.filter(game_id=game_id, id=endpoint_id).first())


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
            secret=secret or secrets.token_urlsafe(32),
        )


def update_endpoint(
    endpoint: WebhookEndpoint, *, disabled: bool | None = None, **wanted: Unpack[EndpointChanges]
) -> WebhookEndpoint:
    """Enabling does not reset the count of failures."""
    with transaction.atomic():
        endpoint = _locked(endpoint)
        if wanted.get("url", endpoint.url) != endpoint.url:
            _check_url(wanted["url"])
        if disabled is not None:
            save_fields(endpoint, disabled_at=(endpoint.disabled_at or clock.now()) if disabled else None)
        if wanted:
            save_fields(endpoint, **wanted)
    return endpoint


def delete_endpoint(endpoint: WebhookEndpoint) -> None:
    """Remove it with its queue and log."""
    with transaction.atomic():
        # The full lock waits for changes that are queueing deliveries for it.
        _locked(endpoint, no_key=False).delete()


def send_test(endpoint: WebhookEndpoint) -> Delivery:
    """Queue a `webhook.test` event for this endpoint alone, whatever events it asks for."""
    with transaction.atomic():
        if _locked(endpoint).disabled_at:
            raise BadRequest("this endpoint is disabled; enable it before sending a test")
        now = clock.now()
        event = {
            "id": new_event_id(now),
            "type": TEST_EVENT,
            "gameId": endpoint.game_id,
            "occurredAt": clock.iso(now),
        }
        return Delivery.objects.create(endpoint=endpoint, event=event, next_attempt_at=now)


def retry_delivery(endpoint: WebhookEndpoint, delivery_id: str) -> Delivery:
    """Make a delivery due now, whatever its status. Its count of attempts carries on."""
    with transaction.atomic():
        delivery = _locked(endpoint).deliveries.select_for_update().filter(id=delivery_id).first()
        if delivery is None:
            raise NotFound("delivery not found")
        now = clock.now()
        due_at = min(delivery.next_attempt_at or now, now)
        save_fields(delivery, status=DeliveryStatus.PENDING.value, next_attempt_at=due_at)
    return delivery


def prune_deliveries() -> None:
    """Forget finished deliveries. Pending ones stay, however old."""
    cutoff = clock.now() - timedelta(days=settings.DELIVERY_RETENTION_DAYS)
    delete_in_batches(Delivery.objects.filter(next_attempt_at=None, last_attempt_at__lt=cutoff))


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
