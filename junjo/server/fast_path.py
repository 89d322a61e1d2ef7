"""Running a read's view on the event loop, which saves the hop to a thread and the fight for the GIL.

It is the same view, with the same credential, rules and errors. If the view does anything but run quick,
prepared statements, it is given up and the request goes to a thread like any other.
"""

from functools import partial
from typing import Any

import orjson
from django.core.handlers.wsgi import WSGIRequest
from django.db import connection
from django.http import HttpResponseBase
from django.urls import ResolverMatch
from django.utils.functional import cached_property
from rest_framework.request import Request

from junjo.db.event_loop import LoopDatabase, NeedsThread
from junjo.http.cycles import detached
from junjo.http.middleware import RESOLVER_MATCH
from junjo.http.views import JsonOk
from junjo.server.context import RequestContext
from junjo.server.routing import routing_of


class FastPath:
    def __init__(self) -> None:
        backend: Any = connection
        self.database: LoopDatabase = backend.on_event_loop()

    async def ask(self, context: RequestContext) -> HttpResponseBase | bytes | None:
        """The response, or only the JSON of a plain 200, or None if the request needs a thread."""
        # A content type's extended parameters can be malformed, which the sync handler reports.
        is_plain = not context.has_body and "*" not in context.environ.get("CONTENT_TYPE", "")
        if not is_plain or not routing_of(context).is_fast:
            return None
        match = context.environ[RESOLVER_MATCH]
        context.route = f"/{match.route}"
        try:
            return await self.database.run(partial(_run_view, match, context.environ))
        except NeedsThread:
            return None


def _run_view(match: ResolverMatch, environ: dict[str, Any]) -> HttpResponseBase | bytes:
    """As `as_view` and `dispatch` do it, less what only other methods and formats need."""
    route: Any = match.func
    view = route.cls()
    view.action_map, view.action, view.kwargs = route.actions, route.actions["get"], match.kwargs
    request = view.request = _LazyRequest(environ, view)
    response = view.respond(match.kwargs)
    if isinstance(response, JsonOk):
        del view.request  # It points back at the view, and only the collector would free the two.
        return orjson.dumps(response.data)
    return detached(view.finalize_response(request, response), view)


class _LazyRequest(Request):
    """DRF's request for a GET. Django's own, which most reads never look at, is made on first use."""

    method = "GET"
    auth = None

    def __init__(self, environ: dict[str, Any], view: Any) -> None:
        self.META, self.parser_context = environ, {"view": view}
        self.authenticators = view.get_authenticators()

    @cached_property
    def _request(self) -> WSGIRequest:  # type: ignore[override]
        return WSGIRequest(self.META)

    @cached_property
    def user(self) -> Any:  # type: ignore[override]
        self._authenticate()  # type: ignore[attr-defined]
        return vars(self)["user"]
