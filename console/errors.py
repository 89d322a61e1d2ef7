"""Refusals and faults, as pages."""

from django.contrib.admin.exceptions import DisallowedModelAdminLookup, DisallowedModelAdminToField
from django.core import exceptions
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseRedirect
from django.template.loader import render_to_string
from django.urls import resolve

from console.htmx import in_dialog, is_htmx
from junjo.errors import BadRequest, NotFound, PermissionDenied
from junjo.http.errors import as_junjo_error, envelope

TITLES = {403: "Not allowed", 404: "Not found", 500: "Something went wrong", 503: "Try again shortly"}


def as_sentence(message: object) -> str:
    text = str(message)
    return text[:1].upper() + text[1:] + ("" if text.endswith((".", "?")) else ".")


def error_page(request: HttpRequest, exception: Exception) -> HttpResponse:
    """It reads neither the session nor the database, which may be what has failed."""
    error = as_junjo_error(_from_stock_view(exception))
    context = {
        **envelope(error),
        "title": TITLES.get(error.status, "That did not work"),
        "message": as_sentence(error),
    }
    if is_htmx(request):
        return in_dialog(
            HttpResponse(render_to_string("console/error_dialog.html", context), status=error.status)
        )
    return HttpResponse(render_to_string("console/error.html", context), status=error.status)


def _from_stock_view(exception: Exception) -> Exception:
    match exception:
        case Http404():
            return NotFound("there is no such page")
        case exceptions.PermissionDenied():
            return PermissionDenied("your role does not allow this")
        case DisallowedModelAdminLookup() | DisallowedModelAdminToField():
            return BadRequest("this list cannot be filtered in that way")
    return exception


def unknown_page(request: HttpRequest) -> HttpResponse:
    if not request.path_info.endswith("/") and resolve(f"{request.path_info}/").url_name:
        return HttpResponseRedirect(request.get_full_path(force_append_slash=True))
    raise NotFound("there is no such page")


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    advice = "reload the page and try again; behind a proxy, check that it passes on the host and the scheme"
    if request.headers.get("Origin", "").startswith("https://") and not request.is_secure():
        advice = "behind a TLS proxy, set TRUST_PROXY=1 and have the proxy send X-Forwarded-Proto"
    elif "Origin" in reason and request.is_secure():
        advice = (
            "have the proxy pass on the Host header, or set JUNJO_PUBLIC_URL to the address in the browser"
        )
    return error_page(request, PermissionDenied(f"the form could not be verified ({reason}): {advice}"))
