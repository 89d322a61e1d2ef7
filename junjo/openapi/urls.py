"""The schema and Swagger UI. Both are public: they tell nothing about a deployment's data."""

import threading
from functools import cache

import orjson
from django.http import HttpRequest, HttpResponse
from django.urls import path
from django.views.decorators.http import require_safe
from drf_spectacular.views import SpectacularSwaggerView

from junjo.openapi.generator import Generator

# drf-spectacular keeps the view that it is inspecting on objects that all threads share.
_generating = threading.Lock()


@cache
def _document() -> bytes:
    return orjson.dumps(Generator().get_schema(public=True))


@require_safe
def schema(request: HttpRequest) -> HttpResponse:
    with _generating:
        return HttpResponse(_document(), content_type="application/json")


urlpatterns = [
    path("openapi.json", schema, name="openapi"),
    path("docs", require_safe(SpectacularSwaggerView.as_view(url_name="openapi", title="Junjo API"))),
]
