from collections.abc import Callable

from django.http import HttpRequest, HttpResponseBase

from junjo.http.resolving import resolve_api_path

GetResponse = Callable[[HttpRequest], HttpResponseBase]

# Where the server leaves the route that it has found, so that it is not looked for twice.
RESOLVER_MATCH = "junjo.resolver_match"


def is_versioned_api(path: str) -> bool:
    return path.startswith("/v1/") or path == "/v1"


def api_shortcut(get_response: GetResponse) -> GetResponse:
    """Answer /v1 at once: it has no use for sessions, CSRF, messages or static files.

    It is routed on the path as sent, so that an encoded slash stays inside its segment.
    """

    def middleware(request: HttpRequest) -> HttpResponseBase:
        if not is_versioned_api(request.path_info):
            return get_response(request)
        raw_path = request.META.get("RAW_URI", request.path_info).partition("?")[0]
        match = request.resolver_match = request.META.get(RESOLVER_MATCH) or resolve_api_path(raw_path)
        response = match.func(request, **match.kwargs)
        return response.render() if hasattr(response, "render") else response

    return middleware
