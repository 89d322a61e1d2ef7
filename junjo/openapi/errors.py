"""The refusals that an operation can give."""

from typing import Any, NotRequired, TypedDict

from junjo.errors import DenialReason, JunjoError, SignInFailure
from junjo.http.wire import Time
from junjo.openapi.outputs import JsonSchema

_RETRY_AFTER = {"Retry-After": {"description": "Seconds to wait.", "schema": {"type": "integer"}}}
_MEANINGS = {
    "400": "The input is not valid. The message says which part, and why.",
    "401": "The credential is missing or wrong.",
    "403": "The credential, or the player, may not do this.",
    "404": "Something that the request names does not exist.",
    "429": "Too many requests.",
    "4XX": "Another refusal, such as a conflict (409), something spent (410) or too large a body (413).",
    "5XX": "A fault (500), or a busy server or database (503).",
}


class ErrorWire(TypedDict):
    code: str
    status: int
    message: str
    requestId: NotRequired[str]
    reason: NotRequired[DenialReason | SignInFailure]
    permission: NotRequired[str]
    counter: NotRequired[str]
    step: NotRequired[int]
    field: NotRequired[str]
    property: NotRequired[str]
    retryAt: NotRequired[Time]
    expiresAt: NotRequired[Time | None]


def error_codes() -> str:
    """A Markdown table of every code, by status."""
    codes: dict[int, set[str]] = {}
    kinds = [JunjoError]
    for kind in kinds:
        kinds += kind.__subclasses__()
        if kind.__module__ == JunjoError.__module__:
            codes.setdefault(kind.status, set()).add(f"`{kind.code}`")
    rows = [f"| {status} | {', '.join(sorted(codes[status]))} |" for status in sorted(codes)]
    return "\n".join(["| Status | Codes |", "|---|---|", *rows])


def error_responses(envelope: JsonSchema, *, without: set[str]) -> dict[str, Any]:
    return {
        status: {
            "description": meaning,
            "content": {"application/json": {"schema": envelope}},
            **({"headers": _RETRY_AFTER} if status in ("429", "5XX") else {}),
        }
        for status, meaning in _MEANINGS.items()
        if status not in without
    }
