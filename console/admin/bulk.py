"""A bulk action is one of the action screens, run for each row: the same role, service and log entry."""

from collections.abc import Callable
from itertools import zip_longest
from typing import Any, NamedTuple

from django.contrib import messages
from django.contrib.admin.helpers import ACTION_CHECKBOX_NAME
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect

from audit.operations.recording import recorded
from console.actions import ActionView, Done, Unchanged
from console.buttons import is_offered
from console.errors import as_sentence
from console.phrases import counted
from console.questions import Unanswered
from console.routes import ROUTES
from console.views import ListView
from games.actors import Actor
from junjo.errors import JunjoError, PermissionDenied
from junjo.http.errors import as_junjo_error

# The confirmation sends back a field for each row, and Django reads at most 1,000.
MOST_ROWS = 500
# Each row's consequences take a few queries.
ROWS_EXPLAINED = 50


class Skipped(NamedTuple):
    row: str
    reason: str


class BulkAction:
    """For a `ModelAdmin`'s `actions`."""

    def __init__(
        self,
        route: str,
        verb: str,
        done: str,
        *,
        by: str = "pk",
        skip: Callable[[Any], object] = lambda row: None,
        nouns: tuple[str, str] | None = None,
        describe: Callable[[Any], str] | None = None,
    ) -> None:
        """`by` is the row's attribute that the route takes. `skip` gives a reason to leave a row alone.

        `nouns` and `describe` replace the list's own, where `by` names another kind of thing.
        """
        self.nouns, self.describe = nouns, describe
        self.route, self.done, self.by, self.skip = route, done, by, skip
        self.view: Any = ROUTES[route][1]
        self.__name__, self.short_description = route.replace("-", "_"), verb

    def is_offered_on(self, screen: ListView) -> bool:
        if screen.game_id is None and self.view.target_type != "operator":
            return screen.operator.has_role_anywhere(self.view.role)
        return is_offered(self.route, screen.operator, screen.game_id, screen.scope().get("group"))

    def __call__(self, admin: Any, request: HttpRequest, queryset: QuerySet[Any]) -> HttpResponse:
        screen = admin.screen
        if not self.is_offered_on(screen):
            actor = Actor.console(screen.operator.username)
            with recorded(actor, self.view.op, self.view.target_type, game_id=screen.game_id, bulk=True):
                raise PermissionDenied(f"this needs the {self.view.role} role, and cannot be done here")
        found = list(queryset[: MOST_ROWS + 1])
        if not found:
            messages.warning(request, "None of the selected rows is in this list any more.")
            return HttpResponseRedirect(request.get_full_path())
        # Several memberships may be one player's, who is banned once.
        rows = list({getattr(row, self.by): row for row in found[:MOST_ROWS]}.values())
        is_confirmed = "confirmed" in request.POST
        form = self.view.form_class(request.POST if is_confirmed else None, view=screen)
        if is_confirmed and form.is_valid():
            gone = len(set(request.POST.getlist(ACTION_CHECKBOX_NAME))) - len(found)
            return self._run(admin, request, rows, form, gone=max(gone, 0))
        lost = [self._consequences(request, row) for row in rows[:ROWS_EXPLAINED]]
        shared = [line for line in lost[0] if all(line in lines for lines in lost)]
        own = [[line for line in lines if line not in shared] for lines in lost]
        return screen.show(
            "bulk",
            title=f"{self.short_description}: {self._counted(admin, len(rows))}",
            verb=self.short_description,
            destructive=self.view.destructive,
            name=self.__name__,
            explanation=self._for_row(request, rows[0]).explanation,
            consequences=shared,
            form=form,
            rows=[(row.pk, self._describe(admin, row), lines) for row, lines in zip_longest(rows, own)],
            explained=ROWS_EXPLAINED if any(lost) and len(rows) > ROWS_EXPLAINED else None,
            has_more=len(found) > MOST_ROWS,
        )

    def _for_row(self, request: HttpRequest, row: Any) -> ActionView:
        view = self.view()
        view.setup(request, id=getattr(row, self.by))
        return view

    def _consequences(self, request: HttpRequest, row: Any) -> list[str]:
        """They may name a secret, and a list of all games has rows on which the operator may not act."""
        view = self._for_row(request, row)
        try:
            view.require_role()
            return [] if self.skip(row) else view.list_consequences()
        except JunjoError:
            return []

    def _run(self, admin: Any, request: HttpRequest, rows: list[Any], form: Any, gone: int) -> HttpResponse:
        """Each row is a transaction of its own, so no lock is held for longer than one takes."""
        skipped, warnings, fault = [], [], None
        for row in rows:
            reason = fault or ((why := self.skip(row)) and as_sentence(why))
            if not reason:
                view = self._for_row(request, row)
                view.form = form
                try:
                    match view.attempt():
                        case Unchanged(message):
                            reason = message
                        case Done(message, is_warning=True):
                            warnings.append(message)
                except Unanswered as asked:
                    reason = f"{asked} To go ahead, do it for this one alone."
                except Exception as exception:
                    reason = as_sentence(error := as_junjo_error(exception))
                    if error.status >= 500:
                        fault = "Not tried, after that fault."
            if reason:
                skipped.append(Skipped(self._describe(admin, row), str(reason)))
        summary = f"{self._counted(admin, len(rows) - len(skipped))} {self.done}"
        if gone:
            skipped.append(Skipped(counted(gone, *admin.nouns), "No longer in this list."))
        if skipped or warnings:
            return admin.screen.show("bulk_report", title=summary, skipped=skipped, warnings=warnings)
        messages.success(request, f"{summary}.")
        return HttpResponseRedirect(request.get_full_path())

    def _counted(self, admin: Any, count: int) -> str:
        return counted(count, *self.nouns or admin.nouns)

    def _describe(self, admin: Any, row: Any) -> str:
        return (self.describe or admin.describe)(row)
