"""The admin site. It registers no model, so there is no stock form that could go around the services."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponseBase
from unfold.sites import UnfoldAdminSite

from console.errors import error_page
from console.htmx import is_htmx, refresh
from operators.models import Operator

ViewFunction = Callable[..., HttpResponseBase]

# Alpine and htmx evaluate their attributes, and Unfold writes its colours inline.
CONTENT_POLICY = (
    "default-src 'self'; script-src 'self' 'unsafe-eval'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)


class ConsoleSite(UnfoldAdminSite):
    def has_permission(self, request: HttpRequest) -> bool:
        return isinstance(request.user, Operator) and request.user.is_active

    def admin_view(self, view: ViewFunction, cacheable: bool = False) -> ViewFunction:
        for_operators = super().admin_view(view, cacheable)

        @wraps(for_operators)
        def checked(request: HttpRequest, **ids: Any) -> HttpResponseBase:
            # A redirect would put the sign-in page inside a dialog or a feed.
            if is_htmx(request) and not self.has_permission(request):
                return refresh()
            return for_operators(request, **ids)

        return guarded(checked)


def guarded(view: ViewFunction) -> ViewFunction:
    """Whatever goes wrong, answer with a page."""

    @wraps(view)
    def answer(request: HttpRequest, **ids: Any) -> HttpResponseBase:
        try:
            response = view(request, **ids)
        except Exception as error:
            response = error_page(request, error)
        response["Content-Security-Policy"] = CONTENT_POLICY
        return response

    return answer


site = ConsoleSite(name="console")
