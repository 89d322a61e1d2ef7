"""What is noted about each answered request: two metrics and a line in the log."""

import logging
import time
from collections.abc import Callable
from functools import cache
from http import HTTPMethod
from typing import NamedTuple

from django.conf import settings

from junjo import logs
from junjo.metrics import REQUEST_SECONDS, REQUESTS
from junjo.openapi.naming import path_template
from junjo.server.context import RequestContext

logger = logging.getLogger("junjo.access")

# Labels come from fixed sets, so that no caller can make the metrics grow.
_METHODS = frozenset(method.value for method in HTTPMethod)
_UNMATCHED = "unmatched"


class _Series(NamedTuple):
    route: str
    add_one: Callable[[], None]
    add_time: Callable[[float], None]


def observe(context: RequestContext) -> None:
    seconds = time.monotonic() - context.started
    method = context.scope["method"] if context.scope["method"] in _METHODS else "OTHER"
    pattern = context.route
    if pattern == _UNMATCHED and context.path.startswith(settings.STATIC_URL):
        pattern = f"{settings.STATIC_URL}<file>"
    series = _series(method, pattern, context.status)
    series.add_one()
    series.add_time(seconds)
    if logger.isEnabledFor(logging.INFO):
        logs.write_line(
            {
                "time": logs.timestamp(time.time()),
                "level": "info",
                "logger": logger.name,
                "message": "request",
                "method": method,
                "route": series.route,
                "status": context.status,
                "ms": int(seconds * 10_000) / 10,
                "requestId": context.request_id,
            }
        )


@cache
def _series(method: str, pattern: str, status: int) -> _Series:
    # Only the routes that catch whatever is left are regular expressions.
    route = _UNMATCHED if "(?" in pattern else path_template(pattern)
    return _Series(
        route, REQUESTS.labels(method, route, status).inc, REQUEST_SECONDS.labels(method, route).observe
    )
