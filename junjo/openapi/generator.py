"""The document as a whole."""

from typing import Any

from django.http import HttpRequest
from drf_spectacular.generators import SchemaGenerator

from junjo.openapi import naming
from junjo.openapi.errors import error_codes
from junjo.openapi.events import WEBHOOKS, register_events
from junjo.openapi.security import SCHEMES

_SURFACES = ("Game", "Admin", "Operations log", "Server")


class Generator(SchemaGenerator):
    def create_view(self, callback: Any, method: str, request: Any = None) -> Any:
        view = super().create_view(callback, method, request)
        # As in a real request, a view may look at the method to choose its authenticators.
        view.request = HttpRequest()
        view.request.method = method
        return view

    def coerce_path(self, path: str, method: str, view: Any) -> str:
        return naming.path_template(path)

    def get_schema(self, request: Any = None, public: bool = False) -> dict[str, Any]:
        register_events(self.registry)
        schema = super().get_schema(request, public)
        schema["webhooks"] = WEBHOOKS
        schema["components"]["schemas"]["Error"]["properties"]["code"]["description"] = error_codes()
        schema["components"]["securitySchemes"] = SCHEMES
        operations = [operation for methods in schema["paths"].values() for operation in methods.values()]
        tags = {tag for operation in operations for tag in operation["tags"]}
        schema["tags"] = [{"name": tag} for tag in sorted(tags, key=_surface_then_name)]
        return schema


def _surface_then_name(tag: str) -> tuple[list[bool], str]:
    return [not tag.startswith(surface) for surface in _SURFACES], tag
