"""Endpoints and their deliveries. Receivers know both by id, so the ids stay."""

from collections.abc import Iterator
from datetime import timedelta

from django.conf import settings

from deployment.importer.report import Finding, Report
from deployment.importer.source import Source
from deployment.importer.values import read_json
from events.models import Delivery, DeliveryStatus, WebhookEndpoint
from events.webhooks.addresses import parse_url
from junjo import clock

NOT_SENT = "not sent: it was pending when it was imported"


def endpoints(source: Source, report: Report) -> Iterator[WebhookEndpoint]:
    for row in source.table("WebhookEndpoint"):
        endpoint = WebhookEndpoint(
            id=row.id,
            game_id=row.gameId,
            url=row.url.strip(),  # JavaScript's parser passes over spaces around a URL.
            events=row.events or [],
            format=row.format,
            secret=row.secret,
            created_at=row.createdAt,
            disabled_at=row.disabledAt,
        )
        try:
            if parse_url(endpoint.url).is_plainly_private and not settings.WEBHOOK_ALLOW_PRIVATE_HOSTS:
                report.note(Finding.PRIVATE_URL, row.id)
        except ValueError:
            report.note(Finding.UNREADABLE_URL, row.id)
            endpoint.disabled_at = row.disabledAt or clock.now()
        if not row.events and row.format == "junjo":
            report.note(Finding.ALL_EVENTS, row.id)
        if row.consecutiveFailures and endpoint.disabled_at is None:
            report.note(Finding.FAILURES_RESET, row.id)
        yield endpoint


def deliveries(source: Source, report: Report, *, send_pending: bool) -> Iterator[Delivery]:
    now = clock.now()
    pruned_before = now - timedelta(days=settings.DELIVERY_RETENTION_DAYS)
    for row in source.table("WebhookDelivery"):
        delivery = Delivery(
            id=row.id,
            endpoint_id=row.webhookEndpointId,
            event=read_json(row.payload, row.id, report),
            status=row.status,
            attempts=row.attemptCount,
            last_attempt_at=row.lastAttemptAt,
            last_response_status=row.responseStatus,
            created_at=row.createdAt,
        )
        if row.status != DeliveryStatus.PENDING:
            if row.lastAttemptAt and row.lastAttemptAt < pruned_before:
                report.note(Finding.OLD_DELIVERY, row.id)
        elif send_pending:
            report.note(Finding.PENDING_QUEUED, row.id)
            # This is also its place in the queue, so events go out in the order that they happened.
            delivery.next_attempt_at = row.createdAt
        else:
            report.note(Finding.PENDING_HELD, row.id)
            # Retention counts from the last attempt, and the operator should have all of it to retry.
            delivery.status, delivery.last_error, delivery.last_attempt_at = (
                DeliveryStatus.FAILED,
                NOT_SENT,
                now,
            )
        yield delivery
