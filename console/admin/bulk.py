"""A bulk action is one of the action screens, run for each row: the same role, service and log entry."""

from collections.abc import Callable
from typing import Any, NamedTuple

from django.contrib import messages
from django.contrib.admin.helpers import ACTION_CHECKBOX_NAME
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect

from audit.operations.recording import recorded
from console.actions import ActionView, Unchanged
from console.buttons import is_offered
from console.errors import as_sentence
from console.questions import Unanswered
from console.routes import ROUTES
from console.views import ListView
from games.actors import Actor
from junjo.errors import PermissionDenied
from junjo.http.errors import as_junjo_error

# The confirmation sends back a field for each row, and Django reads at most 1,000.
MOST_ROWS = 500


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
    ) -> None:
        """`by` is the row's attribute that the route takes. `skip` gives a reason to leave a row alone."""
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
        rows = list(queryset[: MOST_ROWS + 1])
        if not rows:
            messages.warning(request, "None of the selected rows is in this list any more.")
            return HttpResponseRedirect(request.get_full_path())
        is_confirmed = "confirmed" in request.POST
        form = self.view.form_class(request.POST if is_confirmed else None, view=screen)
        if is_confirmed and form.is_valid():
            return self._run(admin, request, rows[:MOST_ROWS], form)
        return screen.render(
            "bulk",
            title=f"{self.short_description}: {_counted(admin, min(len(rows), MOST_ROWS))}",
            verb=self.short_description,
            destructive=self.view.destructive,
            name=self.__name__,
            explanation=self._for_row(request, rows[0]).explanation,
            form=form,
            rows=[(row.pk, admin.describe(row)) for row in rows[:MOST_ROWS]],
            has_more=len(rows) > MOST_ROWS,
        )

    def _for_row(self, request: HttpRequest, row: Any) -> ActionView:
        view = self.view()
        view.setup(request, id=getattr(row, self.by))
        return view

    def _run(self, admin: Any, request: HttpRequest, rows: list[Any], form: Any) -> HttpResponse:
        """Each row is a transaction of its own, so no lock is held for longer than one takes."""
        skipped, fault = [], None
        for row in rows:
            reason = fault or self.skip(row)
            if not reason:
                view = self._for_row(request, row)
                view.form = form
                try:
                    if isinstance(outcome := view.attempt(), Unchanged):
                        reason = outcome.message
                except Unanswered as asked:
                    reason = f"{asked} To go ahead, do it for this one alone"
                except Exception as exception:
                    reason = error = as_junjo_error(exception)
                    if error.status >= 500:
                        fault = "not tried, after that fault"
            if reason:
                skipped.append(Skipped(admin.describe(row), as_sentence(reason)))
        summary = f"{_counted(admin, len(rows) - len(skipped))} {self.done}."
        gone = max(len(set(request.POST.getlist(ACTION_CHECKBOX_NAME))) - len(rows), 0)
        if gone:
            skipped.append(Skipped(_counted(admin, gone), "No longer in this list."))
        if skipped:
            return admin.screen.render("bulk_report", title=summary.removesuffix("."), skipped=skipped)
        messages.success(request, summary)
        return HttpResponseRedirect(request.get_full_path())


def _counted(admin: Any, count: int) -> str:
    one, many = admin.nouns
    return f"{count:,} {one if count == 1 else many}"
