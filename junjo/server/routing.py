"""What a route asks of the server before Django runs it. Its viewset declares it: see `ApiViewSet`."""

from functools import lru_cache
from typing import Any, NamedTuple

from django.urls import Resolver404, get_resolver

from junjo.http.middleware import RESOLVER_MATCH, is_versioned_api
from junjo.http.resolving import resolve_api_path
from junjo.server.context import RequestContext
from junjo.server.pools import OPERATORS, READS, WRITES, Pool


class Routing(NamedTuple):
    pool: Pool = OPERATORS
    may_be_brief: bool = False
    is_open_to_any_host: bool = False
    is_fast: bool = False


def routing_of(context: RequestContext) -> Routing:
    """A page that is no API's runs with the operators' other work."""
    try:
        if is_versioned_api(context.path):
            match = resolve_api_path(context.environ["RAW_URI"])
        else:
            match = get_resolver().resolve(context.path)
    except Resolver404:
        return Routing()
    context.environ[RESOLVER_MATCH] = match
    return _declared_by(match.func, context.scope["method"].lower())


@lru_cache(maxsize=512)
def _declared_by(view: Any, method: str) -> Routing:
    if not hasattr(view, "actions"):
        return Routing()
    viewset, action = view.cls, view.actions.get("get" if method == "head" else method)
    is_read = method in ("get", "head") or action in viewset.reading_actions
    return Routing(
        viewset.pool or (READS if is_read else WRITES),
        action in viewset.brief_actions,
        action in viewset.any_host_actions,
        method == "get" and action in viewset.fast_actions,
    )
