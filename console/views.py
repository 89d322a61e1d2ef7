"""What every screen is built on."""

from typing import Any, cast

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.functional import cached_property
from django.views import View

from console.forms import FilterForm
from console.navigation import NavLink, sidebar
from console.site import site
from games.models import Game
from junjo.errors import PermissionDenied
from operators.models import Operator, OperatorRole


def url(name: str, *ids: object) -> str:
    return reverse(f"console:{name}", args=ids)


class Screen(View):
    """Anything behind the sign-in. Its template finds it as `view`."""

    role = OperatorRole.VIEWER
    template = ""
    # The route that the sidebar marks as current.
    section = ""

    @property
    def title(self) -> str:
        raise NotImplementedError

    @property
    def operator(self) -> Operator:
        return cast(Operator, self.request.user)

    @property
    def may_see_codes(self) -> bool:
        """An invitation's code lets its reader in, so it is more than something to read."""
        return self.operator.has_role(OperatorRole.MODERATOR)

    def require_role(self) -> None:
        if not self.operator.has_role(self.role):
            raise PermissionDenied(f"this needs the {self.role} role, and yours is {self.operator.role}")

    def current_game(self) -> Game | None:
        return None

    def trail(self) -> list[NavLink]:
        """The pages above this one."""
        return []

    def scope(self) -> dict[str, Any]:
        """The things that the address names, for the template."""
        return {}

    def render(self, template: str, **context: Any) -> HttpResponse:
        shared = {
            **site.each_context(self.request),
            **self.scope(),
            "view": self,
            "title": self.title,
            "trail": self.trail(),
            "sidebar": sidebar(self.operator, self.current_game(), self.section),
        }
        return render(self.request, f"console/{template}.html", shared | context)


class PageView(Screen):
    """A screen that only reads."""

    filter_form: type[FilterForm] = FilterForm

    @cached_property
    def filters(self) -> FilterForm:
        return self.filter_form(self.request.GET, view=self)

    def context(self) -> dict[str, Any]:
        return {}

    def get(self, request: HttpRequest, **ids: Any) -> Any:
        self.require_role()
        return self.respond()

    def respond(self) -> Any:
        return self.render(self.template, filters=self.filters, **self.context())
