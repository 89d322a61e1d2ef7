"""What this process counts for Prometheus."""

from prometheus_client import Gauge

OPEN_STREAMS = Gauge(
    "junjo_open_streams", "Server-sent event streams that are open.", multiprocess_mode="livesum"
)
