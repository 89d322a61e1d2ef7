"""Which webhook endpoints an operator should look at."""

from typing import Any

from django.db.models import BooleanField, ExpressionWrapper, OuterRef, Q, QuerySet, Subquery, Value
from django.db.models.functions import Coalesce
from django.db.models.lookups import GreaterThan

from console.markup import is_past, until
from events.models import Delivery, DeliveryStatus, WebhookEndpoint
from events.webhooks.failures import undismissed_failures
from groups.queries.counts import count_of
from junjo import clock


def with_health(endpoints: QuerySet[Any]) -> QuerySet[Any]:
    """Adds `is_failing`, and `undelivered`: how many deliveries have failed and not been dismissed.

    A receiver that refuses every event with 400 is up, so it counts no failures in a row.
    """
    is_refusing: Any = GreaterThan(_latest(DeliveryStatus.FAILED), _latest(DeliveryStatus.DELIVERED))
    is_failing = Q(disabled_at=None) & (Q(failures_in_a_row__gt=0) | Q(is_refusing, undelivered__gt=0))
    return endpoints.annotate(
        undelivered=count_of(undismissed_failures()),
        is_failing=ExpressionWrapper(is_failing, BooleanField()),
    )


def when_sent(endpoint: WebhookEndpoint) -> str:
    """For what has just been queued."""
    if endpoint.disabled_at:
        return "once the endpoint is enabled"
    if (pause := endpoint.rate_limited_until) and not is_past(pause):
        return f"after the pause that the receiver has asked for, which lasts {until(pause)}"
    return "now"


def _latest(status: DeliveryStatus) -> Coalesce:
    deliveries = Delivery.objects.filter(endpoint=OuterRef("pk"), status=status).order_by("-created_at")
    return Coalesce(Subquery(deliveries.values("created_at")[:1]), Value(clock.EPOCH))
