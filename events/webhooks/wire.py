"""Endpoints and deliveries, as responses carry them."""

from typing import Annotated, Any, TypedDict

from events.contents import with_contents
from events.models import Delivery, DeliveryStatus, WebhookEndpoint, WebhookFormat
from events.webhooks.addresses import without_secrets
from games.viewer import Viewer
from junjo.clock import iso
from junjo.http.wire import Time


class WebhookEndpointWire(TypedDict):
    id: str
    gameId: str
    url: str
    events: list[str]
    format: Annotated[str, WebhookFormat]
    createdAt: Time
    disabledAt: Time | None


class NewWebhookEndpointWire(WebhookEndpointWire):
    secret: str


def endpoint_wire(endpoint: WebhookEndpoint, viewer: Viewer) -> WebhookEndpointWire:
    return {
        "id": endpoint.id,
        "gameId": endpoint.game_id,
        "url": endpoint.url if viewer.sees_secrets else without_secrets(endpoint.url),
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
    status: Annotated[str, DeliveryStatus]
    attempts: int
    lastResponseStatus: int | None
    lastResponseBody: str | None
    lastError: str | None
    lastAttemptAt: Time | None
    nextAttemptAt: Time | None
    createdAt: Time
    payload: dict[str, Any] | None


class RecoveryWire(TypedDict):
    queued: int
    hasMore: bool


def delivery_wire(delivery: Delivery, viewer: Viewer) -> DeliveryWire:
    """The payload can hold an invitation's code, and the response can quote it or the URL."""
    return {
        "id": delivery.id,
        "endpointId": delivery.endpoint_id,
        "eventId": delivery.event["id"],
        "eventType": delivery.event["type"],
        "status": delivery.status,
        "attempts": delivery.attempts,
        "lastResponseStatus": delivery.last_response_status,
        "lastResponseBody": delivery.last_response_body if viewer.sees_secrets else None,
        "lastError": delivery.last_error,
        "lastAttemptAt": iso(delivery.last_attempt_at),
        "nextAttemptAt": iso(delivery.due_at),
        "createdAt": iso(delivery.created_at),
        "payload": with_contents([delivery.event])[0] if viewer.sees_secrets else None,
    }
