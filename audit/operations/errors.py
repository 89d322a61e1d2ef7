"""This API's own error shape: {"error": {"code", "message", "details"}}."""

from collections.abc import Sequence
from typing import Any, TypedDict

from django.http import HttpResponse

from junjo import logs
from junjo.errors import Invalid, JunjoError
from junjo.http.errors import error_response

ROOT = "/api/audit-logs"

CODES = {
    400: "INVALID_PARAMETER",
    401: "UNAUTHORIZED",
    403: "FORBIDDEN",
    404: "NOT_FOUND",
    408: "REQUEST_TIMEOUT",
    409: "CONFLICT",
    413: "PAYLOAD_TOO_LARGE",
    429: "RATE_LIMITED",
    503: "UNAVAILABLE",
}


class Unauthorized(JunjoError):
    code, status = "unauthorized", 401


class InvalidChoice(Invalid):
    def __init__(self, parameter: str, given: str, valid_values: Sequence[str]) -> None:
        super().__init__({parameter: f"must be one of {', '.join(valid_values)}"})
        self.args = (f"Invalid {parameter} filter: {given}",)
        self.valid_values = valid_values


class ProblemWire(TypedDict):
    code: str
    message: str
    details: dict[str, Any]


class OperationsErrorWire(TypedDict):
    error: ProblemWire


def error_body(error: JunjoError) -> OperationsErrorWire:
    details: dict[str, Any] = {}
    if isinstance(error, Invalid):
        details["parameter"] = next(iter(error.problems))
    if isinstance(error, InvalidChoice):
        details["validValues"] = error.valid_values
    if error.retry_after:
        details["retryAfter"] = error.retry_after
    if error.status >= 500:
        details["requestId"] = logs.request_id.get()
    code = CODES.get(error.status, "INTERNAL_ERROR")
    return {"error": {"code": code, "message": str(error), "details": details}}


def is_operations_api(path: str) -> bool:
    return path == ROOT or path.startswith(f"{ROOT}/")


def response_for(path: str, error: JunjoError) -> HttpResponse:
    """The refusal, in the shape of the API that the path belongs to."""
    return error_response(error, dict(error_body(error)) if is_operations_api(path) else None)
