"""The one translation from exceptions to HTTP answers."""

import logging
from typing import Any

import orjson
from django.core.exceptions import DisallowedHost
from django.db import InterfaceError, OperationalError
from django.http import HttpResponse

from junjo import logs
from junjo.errors import BadRequest, JunjoError, Unavailable
from junjo.server.hosts import UNKNOWN_HOST

logger = logging.getLogger("junjo.http")


def as_junjo_error(error: BaseException) -> JunjoError:
    """What a caller is told about an exception. Anything unforeseen goes to the log instead."""
    if isinstance(error, JunjoError):
        return error
    if isinstance(error, DisallowedHost):
        return BadRequest(UNKNOWN_HOST)
    if isinstance(error, OperationalError | InterfaceError):
        logger.warning("the database is unavailable: %s", str(error).partition("\n")[0])
        return Unavailable("the database is unavailable or busy; try again shortly")
    logger.error("a request failed", exc_info=error)
    return JunjoError("internal error")


def envelope(error: JunjoError) -> dict[str, Any]:
    body = {"code": error.code, "status": error.status, "message": str(error), **error.extra}
    if error.status >= 500:
        body["requestId"] = logs.request_id.get()
    return body


def error_response(error: JunjoError, body: dict[str, Any] | None = None) -> HttpResponse:
    content = orjson.dumps(body or envelope(error))
    response = HttpResponse(content, status=error.status, content_type="application/json")
    if error.retry_after:
        response["Retry-After"] = error.retry_after
    return response


def exception_handler(error: Exception, context: Any) -> HttpResponse:
    return error_response(as_junjo_error(error))
