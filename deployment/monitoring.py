"""/metrics: what the node's workers have counted, and what the database says of the whole deployment."""

from collections.abc import Iterator

from django.db import Error
from django.db.models import Count, Min, OuterRef, Q, Subquery, Sum
from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, REGISTRY, generate_latest
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector
from rest_framework.request import Request

from events.models import Delivery, WebhookEndpoint
from games.authentication import AdminTokenAuthentication
from junjo import clock
from junjo.http.callers import Callers, open_to
from junjo.http.views import ApiViewSet, route
from junjo.metrics_folder import is_multiprocess


class NodeCollector(Collector):
    def collect(self) -> Iterator[Metric]:
        yield from (MultiProcessCollector(None) if is_multiprocess() else REGISTRY).collect()
        # The rest of the metrics matter most when the database is down.
        try:
            backlog = _webhook_backlog()
        except Error:
            backlog = []
        yield from backlog
        yield GaugeMetricFamily("junjo_database_up", "1 if the database answered this scrape.", bool(backlog))


def _webhook_backlog() -> list[Metric]:
    now = clock.now()
    # Endpoint by endpoint, so that only the queue's index is read: a join would visit every delivery.
    queue = Delivery.objects.filter(endpoint=OuterRef("id"), next_attempt_at__isnull=False)
    queues = WebhookEndpoint.objects.filter(game__deleted_at=None).annotate(
        length=Subquery(queue.values("endpoint").annotate(length=Count("*")).values("length")),
        due_since=Subquery(queue.order_by("next_attempt_at").values("next_attempt_at")[:1]),
    )
    pending = queues.aggregate(
        count=Sum("length", default=0), first=Min("due_since", filter=Q(disabled_at=None))
    )
    overdue = max(0, (now - (pending["first"] or now)).total_seconds())
    return [
        GaugeMetricFamily("junjo_webhook_backlog", "Deliveries that are pending.", pending["count"]),
        GaugeMetricFamily("junjo_webhook_overdue_seconds", "The longest that one has been due.", overdue),
    ]


class MetricsViewSet(ApiViewSet):
    any_host_actions = ("retrieve",)
    authentication_classes = [AdminTokenAuthentication]

    @open_to(Callers.SERVER)
    @extend_schema(responses={(200, "text/plain"): str})
    def retrieve(self, request: Request) -> HttpResponse:
        """Read this node's metrics, in Prometheus's text format."""
        return HttpResponse(generate_latest(NodeCollector()), content_type=CONTENT_TYPE_PLAIN_0_0_4)


urlpatterns = [route("metrics", MetricsViewSet, get="retrieve")]
