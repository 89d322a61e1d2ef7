"""What this process counts for Prometheus."""

from prometheus_client import Counter, Gauge, Histogram

OPEN_STREAMS = Gauge(
    "junjo_open_streams", "Server-sent event streams that are open.", multiprocess_mode="livesum"
)
REQUESTS = Counter("junjo_http_requests", "Requests answered.", ["method", "route", "status"])
REQUEST_SECONDS = Histogram(
    "junjo_http_request_duration_seconds",
    "Time to answer a request, or to open a stream.",
    ["method", "route"],
    buckets=[0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10],
)
ERRORS = Counter("junjo_http_errors", "Error responses of the APIs.", ["code", "reason"])
_FAILED_SIGN_INS = Counter("junjo_failed_sign_ins", "Sign-ins that were refused.", ["who"])
# Made now, since Prometheus misses the rise of a series that starts above zero.
FAILED_PLAYER_SIGN_INS = _FAILED_SIGN_INS.labels("player")
FAILED_OPERATOR_SIGN_INS = _FAILED_SIGN_INS.labels("operator")
