"""Which of an endpoint's deliveries go next. Each read is a few rows from one end of the queue's index."""

from collections.abc import Collection

from events.models import Delivery, Spare, WebhookEndpoint
from events.webhooks import health
from junjo import clock
from junjo.db.prepared import Param, Prepared

READ_AHEAD = 32

DUE = Delivery.objects.filter(next_attempt_at__lte=Param("now"))
_OF_ENDPOINT = DUE.filter(endpoint_id=Param("endpoint"))
_EARLIEST = Prepared(_OF_ENDPOINT.order_by("next_attempt_at", "id")[:READ_AHEAD])
_LATEST = Prepared(
    _OF_ENDPOINT.filter(next_attempt_at__gt=Param("after")).order_by("-next_attempt_at", "-id")[:READ_AHEAD]
)


def next_deliveries(endpoint: WebhookEndpoint, in_flight: Collection[str], room: int) -> list[Delivery]:
    """Up to `room` of them, earliest first; or one, while the endpoint is backing off."""
    now = clock.now()

    def read(query: Prepared[Delivery], **values: object) -> list[Delivery]:
        found = query.all(endpoint=endpoint.id, now=clock.for_sql(now), **values)
        return [delivery for delivery in found if delivery.id not in in_flight]

    if endpoint.backoff_until is None:
        return read(_EARLIEST)[:room]
    if not in_flight and not health.is_paused(endpoint, now):
        return read(_EARLIEST)[:1]
    if not in_flight and endpoint.spare == Spare.ANY:
        # The next in line keeps the order. If that has failed too, the latest is the least like them.
        latest = read(_LATEST, after=clock.for_sql(clock.EPOCH)) if endpoint.failures_in_a_row > 1 else []
        return sorted(latest + read(_EARLIEST), key=_least_tried)[:1]
    if len(in_flight) <= 1 and endpoint.spare == Spare.NEW and endpoint.backoff_from:
        return read(_LATEST, after=clock.for_sql(endpoint.backoff_from))[-1:]
    return []


def _least_tried(delivery: Delivery) -> tuple[object, ...]:
    return delivery.last_attempt_at or clock.EPOCH, delivery.attempts
