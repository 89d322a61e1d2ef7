"""Letting pages of any origin call the routes that take a player's token, or no credential.

No cookie opens those routes, so a page can do no more than whoever holds its token. A response to an API key
gets no such header: a key in a page is a key given away, and should not work even once.
"""

from typing import Any

from django.http import HttpResponse
from django.urls import get_resolver

from junjo.http.credentials import KEY_PREFIX, is_player_token
from junjo.server.context import RequestContext

_RESPONSE_HEADERS = (
    (b"access-control-allow-origin", b"*"),
    (b"access-control-expose-headers", b"Idempotent-Replayed, Retry-After, X-Junjo-Act-As, X-Request-Id"),
)
# The wildcard admits the headers that engines and tracing add, but never covers Authorization.
_ALLOWED_HEADERS = "Authorization, Content-Type, Idempotency-Key, Last-Event-ID, X-Request-Id, *"
_MAX_AGE_SECONDS = 86_400


def allow_other_origins(context: RequestContext, bearer: str | None) -> HttpResponse | None:
    """Add the headers to whatever the response will be. Returns the response if this is a preflight."""
    environ = context.environ
    if "HTTP_ORIGIN" not in environ or (bearer or "").startswith(KEY_PREFIX):
        return None
    if is_player_token(bearer):
        context.extra_headers = _RESPONSE_HEADERS
        return None
    match = get_resolver().resolve(environ["RAW_URI"])
    methods = _open_methods(match.func)
    asked = environ.get("HTTP_ACCESS_CONTROL_REQUEST_METHOD")
    is_preflight = environ["REQUEST_METHOD"] == "OPTIONS" and asked is not None
    if (asked if is_preflight else environ["REQUEST_METHOD"]) not in methods:
        return None
    context.extra_headers = _RESPONSE_HEADERS
    if not is_preflight:
        return None
    context.route = f"/{match.route}"
    return HttpResponse(
        status=204,
        headers={
            "Access-Control-Allow-Methods": ", ".join(methods),
            "Access-Control-Allow-Headers": _ALLOWED_HEADERS,
            "Access-Control-Max-Age": _MAX_AGE_SECONDS,
        },
    )


def _open_methods(view: Any) -> list[str]:
    return [method.upper() for method, action in view.actions.items() if view.cls.is_open_to_browsers(action)]
