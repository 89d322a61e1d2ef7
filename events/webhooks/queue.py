"""Queueing deliveries, in the transaction of the change that they report."""

from collections.abc import Callable, Sequence

from django.db.models import Q

from events.models import Delivery, Event, WebhookEndpoint
from events.types import is_wanted
from junjo.db.prepared import Param, Prepared
from junjo.db.saving import insert

# Sent to one endpoint on request. It is in no log or stream.
TEST_EVENT = "webhook.test"

_ENDPOINTS = WebhookEndpoint.objects.filter(
    Q(disabled_at=None) | Q(disabled_by_failures=True), game_id=Param("game")
)
_LISTENING = Prepared(_ENDPOINTS)
# The lock keeps an endpoint from being deleted before the commit. A write takes it after all its others.
_LOCKED = Prepared(_ENDPOINTS, lock="KEY SHARE")

Endpoints = Callable[[], list[WebhookEndpoint]]


def listening_endpoints(game_id: str) -> Endpoints:
    """A write that asks before its other reads saves a round trip, unless an endpoint wants its events."""
    return _LISTENING.later(game=game_id)


def queue_deliveries(events: Sequence[Event], endpoints: Endpoints | None = None) -> None:
    if endpoints and not any(is_wanted(event.type, one.events) for one in endpoints() for event in events):
        return
    insert(
        *(
            Delivery(
                endpoint=endpoint,
                event=event.body,
                next_attempt_at=event.created_at,
                created_at=event.created_at,
            )
            for endpoint in _LOCKED.all(game=events[0].game_id)
            for event in events
            if is_wanted(event.type, endpoint.events)
        )
    )
