"""The base of every API viewset."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.http import HttpRequest, HttpResponseBase
from django.urls import URLPattern, path
from rest_framework.permissions import SAFE_METHODS
from rest_framework.viewsets import ViewSet

from junjo.errors import Invalid, NotFound
from junjo.http.inputs import percent_decode
from junjo.text import camel_case, flaw_in

Handler = Callable[[], HttpResponseBase]


class ApiViewSet(ViewSet):
    # Actions that change nothing although their method is POST.
    reading_actions: tuple[str, ...] = ()

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        """DRF's dispatch, with decoded path segments and a hook around writes."""
        self.request = self.initialize_request(request)
        self.headers = {}
        try:
            self.initial(self.request)
            if self.action not in self.action_map.values():
                raise NotFound("there is no such route")
            self.kwargs = decode_segments(kwargs)
            handler = partial(getattr(self, self.action), self.request, **self.handler_arguments())
            response: Any = self.perform_write(handler) if self.is_write else handler()
        except Exception as error:
            response = self.handle_exception(error)
        return self.finalize_response(self.request, response)

    @property
    def is_write(self) -> bool:
        return self.request.method not in SAFE_METHODS and self.action not in self.reading_actions

    def handler_arguments(self) -> dict[str, str]:
        return self.kwargs

    def perform_write(self, handler: Handler) -> HttpResponseBase:
        return handler()


def decode_segments(segments: dict[str, str]) -> dict[str, str]:
    decoded = {name: percent_decode(segment) for name, segment in segments.items()}
    for name, value in decoded.items():
        if flaw := flaw_in(value):
            raise Invalid({camel_case(name): flaw})
    return decoded


def route(pattern: str, viewset: type[ApiViewSet], **actions: str) -> URLPattern:
    """`route("groups/<group_id>", GroupViewSet, get="retrieve", patch="partial_update")`"""
    return path(pattern, viewset.as_view(dict(actions)))


def bearer_token(environ: dict[str, Any]) -> str | None:
    scheme, _, token = environ.get("HTTP_AUTHORIZATION", "").partition(" ")
    return token.strip() or None if scheme.lower() == "bearer" else None
