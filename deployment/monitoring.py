"""/metrics: what the node's workers have counted, and what the database says of the whole deployment."""

from collections.abc import Iterator

from django.db import Error
from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, REGISTRY, generate_latest
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector
from rest_framework.request import Request

from deployment.gauges import deployment_gauges
from games.authentication import AdminTokenAuthentication
from junjo.http.callers import Callers, open_to
from junjo.http.views import ApiViewSet, route
from junjo.metrics_folder import is_multiprocess


class NodeCollector(Collector):
    def collect(self) -> Iterator[Metric]:
        yield from (MultiProcessCollector(None) if is_multiprocess() else REGISTRY).collect()
        # The rest of the metrics matter most when the database is down.
        try:
            gauges = deployment_gauges()
        except Error:
            gauges = []
        yield from gauges
        yield GaugeMetricFamily("junjo_database_up", "1 if the database answered this scrape.", bool(gauges))


class MetricsViewSet(ApiViewSet):
    any_host_actions = ("retrieve",)
    authentication_classes = [AdminTokenAuthentication]

    @open_to(Callers.SERVER)
    @extend_schema(responses={(200, "text/plain"): str})
    def retrieve(self, request: Request) -> HttpResponse:
        """Read this node's metrics, in Prometheus's text format."""
        return HttpResponse(generate_latest(NodeCollector()), content_type=CONTENT_TYPE_PLAIN_0_0_4)


urlpatterns = [route("metrics", MetricsViewSet, get="retrieve")]
