"""/demo/, which exists only while the server runs with `--demo`."""

from pathlib import Path

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import path, re_path

from junjo.errors import NotFound
from junjo.http.errors import error_response
from junjo.settings.base import CHECKOUT, PACKAGE_DIR

# The wheel has both folders inside the `junjo` package.
EXAMPLE = (CHECKOUT or PACKAGE_DIR) / "examples" / "clan-hall"
CLIENT = (CHECKOUT or PACKAGE_DIR) / "clients" / "javascript" / "src"
# Not from `mimetypes`, which on Windows can call a script plain text.
CONTENT_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}


def serve_file(request: HttpRequest, folder: Path, name: str = "index.html") -> HttpResponse:
    file = folder / name
    if not settings.SERVES_DEMO or file.suffix not in CONTENT_TYPES or not file.is_file():
        return error_response(NotFound("there is no such route"))
    content_type = f"{CONTENT_TYPES[file.suffix]}; charset=utf-8"
    return HttpResponse(file.read_bytes(), content_type, headers={"Cache-Control": "no-cache"})


def add_slash(request: HttpRequest) -> HttpResponse:
    return HttpResponseRedirect("demo/") if settings.SERVES_DEMO else serve_file(request, EXAMPLE)


_NAME = r"(?P<name>[a-z]{1,40}\.[a-z]{1,4})\Z"
urlpatterns = [
    path("demo", add_slash),
    path("demo/", serve_file, {"folder": EXAMPLE}),
    re_path(f"^demo/{_NAME}", serve_file, {"folder": EXAMPLE}),
    re_path(f"^demo/junjo-client/{_NAME}", serve_file, {"folder": CLIENT}),
]
