"""What every list of Junjo's own models shares."""

import re
from copy import copy
from functools import reduce
from operator import or_
from typing import Any, Self

from django.contrib.admin import ShowFacets
from django.contrib.admin.helpers import ACTION_CHECKBOX_NAME
from django.contrib.admin.options import IS_POPUP_VAR
from django.contrib.admin.utils import unquote
from django.contrib.admin.views.main import SEARCH_VAR
from django.core.exceptions import PermissionDenied
from django.db.models import IntegerField, Q, QuerySet
from django.http import HttpRequest, HttpResponseRedirect
from django.utils.html import format_html, format_html_join
from unfold.admin import ModelAdmin
from unfold.decorators import display
from unfold.views import ChangeList

from console.buttons import action_button, is_offered
from console.markup import link
from console.paging import CappedPaginator
from console.views import ListView, url
from games.models import Game
from groups.models import Group
from junjo.errors import BadRequest, NotFound
from junjo.text import validation_error_in

MAX_SEARCH_LENGTH = 255


class ConsoleChangeList(ChangeList):
    def get_filters_params(self, params: Any = None) -> dict[str, Any]:
        """Only the list's own filters. Django would take `?code__startswith=a`, which spells out secrets."""
        known = {spec.parameter_name for spec in self.list_filter}
        return {name: value for name, value in super().get_filters_params(params).items() if name in known}

    def get_queryset(self, request: HttpRequest, exclude_parameters: Any = None) -> QuerySet[Any]:
        # As it was typed, which Django would replace with nothing if it found fault with it.
        self.query = request.GET.get(SEARCH_VAR, "").strip()
        return super().get_queryset(request, exclude_parameters)

    def get_results(self, request: HttpRequest) -> None:
        self.paginator = CappedPaginator(request, self.queryset)
        self.page = self.paginator.shown
        self.result_list, self.result_count = list(self.page), self.paginator.count
        self.model_admin.load_details(self.result_list)
        self.multi_page = self.page.has_other_pages()
        self.full_result_count, self.show_full_result_count = None, False
        self.show_admin_actions, self.can_show_all = True, False


class ConsoleAdmin(ModelAdmin):
    show_facets = ShowFacets.NEVER
    list_display_links = None

    title: str
    lead = ""
    # What one row is called, and several.
    nouns: tuple[str, str]
    # The icon, heading and text of the list while it is empty.
    when_empty: tuple[str, str, str]
    # The sidebar's entry that the list of all games belongs to.
    section = ""
    # The routes to which the stock addresses lead. Those for one row take its id.
    add_route = change_route = delete_route = ""
    # Set on the copy that serves one request.
    screen: Any = None

    def on(self, screen: ListView) -> Self:
        """Django keeps one admin for all threads, and its columns are not given the request."""
        bound = copy(self)
        bound.screen, bound.change_list_template = screen, f"console/{screen.template}.html"
        return bound

    # Reading

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        if self.screen is None:
            return ListView.as_view(model=self.model, section=self.section, adds=self.add_route)(request)
        if not all(map(self._could_be_id, request.POST.getlist(ACTION_CHECKBOX_NAME))):
            raise BadRequest("the selection names rows that cannot exist")
        return super().changelist_view(request, extra_context)

    def get_changelist(self, request: HttpRequest, **kwargs: Any) -> type[ChangeList]:
        return ConsoleChangeList

    def visible_rows(self, request: Any) -> QuerySet[Any]:
        return request.user.visible(self.model._default_manager.all())

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        rows = self.visible_rows(request).order_by(*self.get_ordering(request))
        return self.with_details(self.screen.rows(rows)) if self.screen else rows

    def with_details(self, rows: Any) -> QuerySet[Any]:
        """Add all that the columns read, so that a page is a fixed number of statements."""
        return rows

    def load_details(self, page: list[Any]) -> None:
        """Add to the page's rows what would be too costly to read for every row that is sorted."""

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> tuple[Any, bool]:
        if validation_error_in(search_term) or len(search_term) > MAX_SEARCH_LENGTH:
            return queryset.none(), False
        return self.search(queryset, search_term) if search_term else queryset, False

    def search(self, rows: Any, text: str) -> QuerySet[Any]:
        """The text is one phrase, where Django would look for each word."""
        return rows.filter(
            reduce(or_, (Q(**{f"{name}__folded__contains": text}) for name in self.search_fields))
        )

    def get_list_display(self, request: HttpRequest) -> list[str]:
        # A studio's form opens the list in a window of its own, to pick a row.
        if IS_POPUP_VAR in request.GET:
            return ["__str__"]
        return [name for name in self.list_display if name not in self.screen.implied_columns]

    def get_list_display_links(self, request: HttpRequest, list_display: Any) -> list[str] | None:
        return list_display if IS_POPUP_VAR in request.GET else None

    def game_of(self, row: Any) -> Game | None:
        return row.game

    @display(description="Game")
    def game_name(self, row: Any) -> str:
        game = self.game_of(row)
        return link(game.name, "game", game.id) if game else ""

    def may(self, route: str, row: Any, group: Group | None = None) -> bool:
        game = self.game_of(row)
        return is_offered(route, self.screen.operator, game.id if game else None, group)

    def buttons(self, row: Any, *routes: str, of: str, to: Any = None, group: Group | None = None) -> str:
        """`to` is the id that the routes take, where that is not the row's."""
        offered = [
            [action_button(route, to or row.pk, of=of)] for route in routes if self.may(route, row, group)
        ]
        return format_html('<div class="row-buttons">{}</div>', format_html_join("", "{}", offered))

    def describe(self, row: Any) -> str:
        """The row, in the confirmation and the report of a bulk action."""
        return str(row)

    # Writing

    def has_module_permission(self, request: HttpRequest) -> bool:
        """The sidebar leads here, so the index of apps is left to the studio's own."""
        return False

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return True

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_actions(self, request: Any) -> dict[str, Any]:
        """A POST finds them all, so that one beyond the operator's role is refused and logged."""
        return {
            name: found
            for name, found in super().get_actions(request).items()
            if hasattr(found[0], "is_offered_on")
            and (request.method == "POST" or found[0].is_offered_on(self.screen))
        }

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> Any:
        self._check_screen(request, self.add_route)
        return HttpResponseRedirect(url(self.add_route))

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> Any:
        self._check_screen(request, True)
        return HttpResponseRedirect(self.page_of(self._find(request, object_id)))

    history_view = change_view

    def delete_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> Any:
        self._check_screen(request, self.delete_route)
        return HttpResponseRedirect(url(self.delete_route, self._find(request, object_id).pk))

    def page_of(self, row: Any) -> str:
        return url(self.change_route, row.pk)

    def _check_screen(self, request: HttpRequest, has_screen: object) -> None:
        if not (has_screen and request.method in ("GET", "HEAD") and self.has_view_permission(request)):
            raise PermissionDenied

    def _could_be_id(self, text: str) -> bool:
        is_numbered = isinstance(self.opts.pk, IntegerField)
        return re.fullmatch("[0-9]{1,18}" if is_numbered else "[!-~]{1,255}", text) is not None

    def _find(self, request: HttpRequest, object_id: str) -> Any:
        row_id = unquote(object_id)
        row = self.get_object(request, row_id) if self._could_be_id(row_id) else None
        if row is None:
            raise NotFound("this does not exist, or no longer does")
        return row
