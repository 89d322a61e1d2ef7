"""Endpoints and deliveries, as answers carry them."""

from typing import TypedDict

from events.models import Delivery, WebhookEndpoint
from events.webhooks.addresses import without_secrets
from junjo.clock import iso
from junjo.http.wire import Time


class WebhookEndpointWire(TypedDict):
    id: str
    gameId: str
    url: str
    events: list[str]
    format: str
    createdAt: Time
    disabledAt: Time | None


class NewWebhookEndpointWire(WebhookEndpointWire):
    secret: str


def endpoint_wire(endpoint: WebhookEndpoint, *, whole_url: bool = True) -> WebhookEndpointWire:
    return {
        "id": endpoint.id,
        "gameId": endpoint.game_id,
        "url": endpoint.url if whole_url else without_secrets(endpoint.url),
        "events": endpoint.events,
        "format": endpoint.format,
        "createdAt": iso(endpoint.created_at),
        "disabledAt": iso(endpoint.disabled_at),
    }


class DeliveryWire(TypedDict):
    id: str
    endpointId: str
    eventId: str
    eventType: str
    status: str
    attempts: int
    lastResponseStatus: int | None
    lastError: str | None
    lastAttemptAt: Time | None
    nextAttemptAt: Time | None
    createdAt: Time


def delivery_wire(delivery: Delivery) -> DeliveryWire:
    # Without the event's body, which can hold an invitation's code.
    return {
        "id": delivery.id,
        "endpointId": delivery.endpoint_id,
        "eventId": delivery.event["id"],
        "eventType": delivery.event["type"],
        "status": delivery.status,
        "attempts": delivery.attempts,
        "lastResponseStatus": delivery.last_response_status,
        "lastError": delivery.last_error,
        "lastAttemptAt": iso(delivery.last_attempt_at),
        "nextAttemptAt": iso(delivery.next_attempt_at),
        "createdAt": iso(delivery.created_at),
    }
