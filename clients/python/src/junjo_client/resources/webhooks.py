from collections.abc import Iterable
from datetime import datetime
from types import NoneType

from junjo_client._binding import Resource, Transport, operation, walking
from junjo_client._calls import Call, read, read_page, write
from junjo_client._wire import UNSET, Unset, changes, given, path, several
from junjo_client.models import (
    Delivery,
    DeliveryStatus,
    NewWebhookEndpoint,
    Page,
    Recovery,
    WebhookEndpoint,
    WebhookFormat,
)
from junjo_client.signatures import verify_webhook

WEBHOOK = "webhooks/{}"


class Webhooks(Resource[Transport]):
    verify = staticmethod(verify_webhook)

    @operation
    def create(
        self,
        url: str,
        *,
        events: Iterable[str] = (),
        format: WebhookFormat | None = None,
        secret: str | None = None,
        idempotency_key: str | None = None,
    ) -> Call[NewWebhookEndpoint]:
        """Without `events` it gets them all. Keep the `secret`: it is shown only here."""
        body = given(url=url, events=several(events), format=format, secret=secret)
        return write("POST", "webhooks", NewWebhookEndpoint, idempotency_key, body)

    @operation
    def get(self, webhook_id: str) -> Call[WebhookEndpoint]:
        return read(path(WEBHOOK, webhook_id), WebhookEndpoint)

    @operation
    def update(
        self,
        webhook_id: str,
        *,
        url: str | Unset = UNSET,
        events: Iterable[str] | Unset = UNSET,
        format: WebhookFormat | Unset = UNSET,
        disabled: bool | Unset = UNSET,
        secret: str | Unset = UNSET,
        idempotency_key: str | None = None,
    ) -> Call[WebhookEndpoint]:
        wanted = UNSET if events is UNSET else several(events)
        body = changes(url=url, events=wanted, format=format, disabled=disabled, secret=secret)
        return write("PATCH", path(WEBHOOK, webhook_id), WebhookEndpoint, idempotency_key, body)

    @operation
    def delete(self, webhook_id: str, *, idempotency_key: str | None = None) -> Call[None]:
        return write("DELETE", path(WEBHOOK, webhook_id), NoneType, idempotency_key)

    @operation
    def send_test(self, webhook_id: str, *, idempotency_key: str | None = None) -> Call[Delivery]:
        """Queue a `webhook.test` event for this endpoint."""
        return write("POST", path(f"{WEBHOOK}/test", webhook_id), Delivery, idempotency_key)

    @operation
    def deliveries(
        self,
        webhook_id: str,
        *,
        status: DeliveryStatus | Iterable[DeliveryStatus] | None = None,
        limit: int | None = None,
        cursor: str | None = None,
    ) -> Call[Page[Delivery]]:
        query = given(status=",".join(several(status)) or None, limit=limit, cursor=cursor)
        return read_page(path(f"{WEBHOOK}/deliveries", webhook_id), Delivery, query)

    @operation
    def retry_delivery(
        self, webhook_id: str, delivery_id: str, *, idempotency_key: str | None = None
    ) -> Call[Delivery]:
        """Send it again now, whatever its status."""
        where = path(WEBHOOK + "/deliveries/{}/retry", webhook_id, delivery_id)
        return write("POST", where, Delivery, idempotency_key)

    @operation
    def recover(
        self, webhook_id: str, since: datetime, *, idempotency_key: str | None = None
    ) -> Call[Recovery]:
        """Queue again the failed deliveries that were made at or after `since`."""
        where = path(f"{WEBHOOK}/recover", webhook_id)
        return write("POST", where, Recovery, idempotency_key, given(since=since))

    @operation
    def list(self, *, limit: int | None = None, cursor: str | None = None) -> Call[Page[WebhookEndpoint]]:
        return read_page("webhooks", WebhookEndpoint, given(limit=limit, cursor=cursor))

    iterate = walking(list)
    iterate_deliveries = walking(deliveries)
