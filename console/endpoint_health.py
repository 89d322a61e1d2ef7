"""Which webhook endpoints an operator should look at."""

from typing import Any

from django.db.models import BooleanField, ExpressionWrapper, OuterRef, Q, QuerySet, Subquery, Value
from django.db.models.functions import Coalesce
from django.db.models.lookups import GreaterThan

from events.models import Delivery, DeliveryStatus
from junjo import clock


def with_health(endpoints: QuerySet[Any]) -> QuerySet[Any]:
    """Adds `is_failing`. A receiver that refuses every event with 400 is up, so it counts no failures."""
    is_refusing: Any = GreaterThan(_latest(DeliveryStatus.FAILED), _latest(DeliveryStatus.DELIVERED))
    is_failing = Q(disabled_at=None) & (Q(failures_in_a_row__gt=0) | Q(is_refusing))
    return endpoints.annotate(is_failing=ExpressionWrapper(is_failing, BooleanField()))


def _latest(status: DeliveryStatus) -> Coalesce:
    deliveries = Delivery.objects.filter(endpoint=OuterRef("pk"), status=status).order_by("-created_at")
    return Coalesce(Subquery(deliveries.values("created_at")[:1]), Value(clock.EPOCH))
