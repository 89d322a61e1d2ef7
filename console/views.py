"""What every screen is built on."""

from typing import Any, cast

from django.contrib.admin.views.main import PAGE_VAR
from django.contrib.auth.middleware import get_user
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.functional import cached_property
from django.views import View

from console import htmx
from console.forms import FilterForm
from console.navigation import NavLink, sidebar
from console.site import site
from games.models import Game
from games.viewer import Viewer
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

    def setup(self, request: Any, *args: Any, **kwargs: Any) -> None:
        super().setup(request, *args, **kwargs)
        # The name that the page's number has in old bookmarks.
        if "page" in request.GET:
            request.GET = request.GET.copy()
            request.GET.setlist(PAGE_VAR, request.GET.pop("page"))

    @property
    def title(self) -> str:
        raise NotImplementedError

    @property
    def operator(self) -> Operator:
        return cast(Operator, get_user(self.request))  # The row itself, not its lazy stand-in.

    @property
    def viewer(self) -> Viewer:
        may_act = self.operator.has_role(OperatorRole.MODERATOR, self.game_id)
        return Viewer.operator(self.game_id or "", read_only=not may_act)

    @property
    def game_id(self) -> str | None:
        game = self.current_game()
        return game.id if game else None

    @property
    def held_role(self) -> str:
        return self.operator.role_in(self.game_id)

    def require_role(self) -> None:
        """In the screen's game, or without one over the whole deployment."""
        if not self.operator.may_open(self.role, self.game_id):
            held = f"yours is {self.held_role}" if self.held_role else "yours hold only in single games"
            raise PermissionDenied(f"this needs the {self.role} role, and {held}")

    def current_game(self) -> Game | None:
        return None

    def trail(self) -> list[NavLink]:
        """The pages above this one."""
        return []

    def scope(self) -> dict[str, Any]:
        """The things that the address names, for the template."""
        return {}

    def frame_context(self) -> dict[str, Any]:
        shared = site.each_context(self.request)
        return shared | {
            **self.scope(),
            "view": self,
            "title": self.title,
            "trail": self.trail(),
            "sidebar": sidebar(self.request, shared["available_apps"], self.current_game(), self.section),
        }

    def render(self, template: str, **context: Any) -> HttpResponse:
        return render(self.request, f"console/{template}.html", self.frame_context() | context)

    def show(self, template: str, **context: Any) -> HttpResponse:
        """In the dialog, or as a page of its own."""
        if htmx.is_htmx(self.request):
            return htmx.in_dialog(
                self.render(template, frame="console/frames/dialog.html", dialog=True, **context)
            )
        return self.render(template, frame="console/frames/page.html", **context)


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


class ListView(PageView):
    """A model's change list, inside a screen. A subclass narrows it to one game, group or endpoint."""

    template = "list"
    model: Any = None
    # The columns that would say the same in every row.
    implied_columns: tuple[str, ...] = ()
    # The route of the button that adds a row.
    adds = ""

    @cached_property
    def admin(self) -> Any:
        return site.get_model_admin(self.model).on(self)

    @property
    def title(self) -> str:
        return self.admin.title

    def rows(self, rows: Any) -> Any:
        return rows

    def respond(self) -> Any:
        return self.admin.changelist_view(self.request, self.frame_context() | self.context())

    def post(self, request: HttpRequest, **ids: Any) -> Any:
        """A bulk action, which checks its own role. It runs in the dialog, so Back cannot send it again."""
        response = self.get(request)
        return htmx.refresh() if htmx.is_htmx(request) and response.status_code == 302 else response
