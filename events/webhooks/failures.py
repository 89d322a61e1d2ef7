"""The failed deliveries that the console and the metrics warn of."""

from django.db.models import OuterRef, Q, QuerySet, Value
from django.db.models.functions import Coalesce

from events.models import Delivery, DeliveryStatus
from junjo import clock


def undismissed_failures() -> QuerySet[Delivery]:
    """A subquery, for a queryset of endpoints."""
    dismissed_at = Coalesce(OuterRef("failures_dismissed_at"), Value(clock.EPOCH))
    # The first is in the index, so SQLite reads only the rows that are older than a dismissal.
    failed_since = Q(created_at__gt=dismissed_at) | Q(last_attempt_at__gt=dismissed_at)
    return Delivery.objects.filter(failed_since, endpoint=OuterRef("pk"), status=DeliveryStatus.FAILED)
