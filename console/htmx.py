"""The little that the server needs to know of htmx, which opens forms in a dialog."""

from django.http import HttpRequest, HttpResponse


def is_htmx(request: HttpRequest) -> bool:
    return request.headers.get("HX-Request") == "true"


def refresh() -> HttpResponse:
    return HttpResponse(headers={"HX-Refresh": "true"})


def navigate(url: str) -> HttpResponse:
    return HttpResponse(headers={"HX-Redirect": url})


def in_dialog(response: HttpResponse) -> HttpResponse:
    """Show this in the dialog, whatever part of the page asked."""
    response["HX-Retarget"], response["HX-Reswap"] = "#dialog", "innerHTML"
    return response
