"""What is noted about each answered request: metrics and a line in the log."""

import logging
import time
from collections.abc import Callable
from functools import cache
from http import HTTPMethod
from typing import Any, NamedTuple

import orjson
from django.conf import settings
from django.http import HttpResponse, HttpResponseBase

from junjo import logs
from junjo.errors import SignInFailed
from junjo.metrics import ERRORS, FAILED_PLAYER_SIGN_INS, REQUEST_SECONDS, REQUESTS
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


def count_error(response: HttpResponseBase) -> dict[str, Any]:
    """Count an API's error response, and return its code and reason. A replayed one counts as well."""
    if not isinstance(response, HttpResponse) or response.get("Content-Type") != "application/json":
        return {}
    body = orjson.loads(response.content or b"{}")
    error = body.get("error", body)  # The operations log's API nests it.
    if "code" not in error:
        return {}
    ERRORS.labels(error["code"], error.get("reason", "")).inc()
    if error["code"] == SignInFailed.code:
        FAILED_PLAYER_SIGN_INS.inc()
    return {"code": error["code"], "reason": error.get("reason")}


def observe(context: RequestContext, **details: Any) -> None:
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
                **details,
            }
        )


@cache
def _series(method: str, pattern: str, status: int) -> _Series:
    # Only the routes that catch whatever is left are regular expressions.
    route = _UNMATCHED if "(?" in pattern else path_template(pattern)
    return _Series(
        route, REQUESTS.labels(method, route, status).inc, REQUEST_SECONDS.labels(method, route).observe
    )
