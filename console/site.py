"""Django's default admin site: who gets in, and which stock addresses exist."""

import re
from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib import admin
from django.contrib.contenttypes.views import shortcut
from django.http import HttpRequest, HttpResponseBase
from django.template.response import SimpleTemplateResponse
from django.urls import URLPattern, URLResolver, include, path, re_path
from django.utils import timezone
from unfold.sites import UnfoldAdminSite

from console.errors import error_page
from console.htmx import is_htmx, refresh
from console.navigation import sidebar
from console.zones import zone_of
from junjo.errors import PermissionDenied
from operators.models import Operator, OperatorRole

ViewFunction = Callable[..., HttpResponseBase]

# Alpine and htmx evaluate their attributes, and Unfold writes its colours inline.
CONTENT_POLICY = (
    "default-src 'self'; script-src 'self' 'unsafe-eval'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)


class ConsoleSite(UnfoldAdminSite):
    site_title = "Junjo"

    def __init__(self, name: str = "console") -> None:
        super().__init__(name)

    def get_urls(self) -> list[URLPattern | URLResolver]:
        """The stock addresses but for the index and signing in, which `console.urls` has screens for."""
        urls: list[URLPattern | URLResolver] = [
            path("autocomplete/", self.admin_view(self.autocomplete_view), name="autocomplete"),
            path("jsi18n/", self.admin_view(self.i18n_javascript, cacheable=True), name="jsi18n"),
            path("r/<int:content_type_id>/<path:object_id>/", self.admin_view(_on_site), name="view_on_site"),
        ]
        for model, model_admin in self._registry.items():
            urls.append(path(f"{model._meta.app_label}/{model._meta.model_name}/", include(model_admin.urls)))
        labels = "|".join(sorted({re.escape(model._meta.app_label) for model in self._registry}))
        return [
            *urls,
            re_path(rf"^(?P<app_label>{labels})/$", self.admin_view(self.app_index), name="app_list"),
        ]

    def each_context(self, request: HttpRequest) -> dict[str, Any]:
        context = super().each_context(request)
        if isinstance(request.user, Operator):
            context["sidebar"] = sidebar(request, context["available_apps"])
        return context

    def has_permission(self, request: HttpRequest) -> bool:
        return isinstance(request.user, Operator) and request.user.is_active

    def admin_view(self, view: ViewFunction, cacheable: bool = False) -> ViewFunction:
        for_operators = super().admin_view(view, cacheable)

        @wraps(for_operators)
        def checked(request: HttpRequest, **ids: Any) -> HttpResponseBase:
            # A redirect would put the sign-in page inside a dialog or a feed.
            if is_htmx(request) and not self.has_permission(request):
                return refresh()
            with timezone.override(zone_of(request)):
                response = for_operators(request, **ids)
                # Here, so that the zone holds and a fault in a template is a page too.
                return response.render() if isinstance(response, SimpleTemplateResponse) else response

        return guarded(checked)


def _on_site(request: Any, **ids: Any) -> HttpResponseBase:
    if not request.user.has_role(OperatorRole.OWNER):
        raise PermissionDenied("this needs the owner role in every game")
    return shortcut(request, **ids)


def guarded(view: ViewFunction) -> ViewFunction:
    """Whatever goes wrong, respond with a page."""

    @wraps(view)
    def answer(request: HttpRequest, **ids: Any) -> HttpResponseBase:
        try:
            response = view(request, **ids)
        except Exception as error:
            response = error_page(request, error)
        response["Content-Security-Policy"] = CONTENT_POLICY
        return response

    return answer


site: ConsoleSite = admin.site  # type: ignore[assignment]
