"""The operations log. It can be read and, by age, purged; nothing edits it."""

from collections.abc import Collection
from datetime import datetime
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import StreamingHttpResponse
from django.utils.functional import cached_property

from audit.models import Operation, OperationStatus
from audit.operations import purge
from audit.operations.actions import OperationAction
from audit.operations.queries import NEWEST_FIRST, operations_within, stats_of
from console.actions import ActionView, Done, Outcome, Shown
from console.activity.exporting import LogExport
from console.activity.searching import operation_actor, operation_text
from console.activity.spreadsheet import OPERATION_COLUMNS, download, operation_batches
from console.fields import Day, LineField, Pick, check_range
from console.forms import ActionForm, FilterForm
from console.navigation import NavLink
from console.paging import numbered_page
from console.scopes import OfOne
from console.views import PageView, url
from games.models import ApiKey, Game
from operators.models import Operator

LEADERS_SHOWN = 5


class OperationLogFilters(FilterForm):
    action = Pick("Action", [("", "Any"), *((op.value, op.value) for op in sorted(OperationAction))])
    status = Pick("Status", [("", "Any"), *OperationStatus.choices])
    actor = LineField("Actor", placeholder="Operator or key", required=False, max_length=255)
    target_name = LineField("Target", required=False, max_length=255)
    target_type = LineField("Target type", placeholder="player", required=False, max_length=255)
    since = Day("From")
    until = Day("To", end=True)
    # Set by following a link, since no drop-down could hold every game.
    game_id = LineField("Game", required=False, max_length=255, widget=forms.HiddenInput)
    live = forms.BooleanField(required=False, widget=forms.HiddenInput)

    def prepare(self) -> None:
        for name in ("actor", "target_name", "target_type"):
            self.fields[name].widget.attrs["data-suggest"] = f"{url('suggest-operations')}?column={name}"

    @property
    def is_narrowed(self) -> bool:
        return any(field.data for field in self if field.name != "live")

    def clean(self) -> dict[str, Any]:
        check_range(self, "since", "until")
        return self.cleaned_data

    def narrow(self, rows: Any, live: bool = False, **chosen: Any) -> Any:
        lookups = {"since": "timestamp__gte", "until": "timestamp__lt"}
        log, keys = rows, self.view.operator.visible(ApiKey.objects.all())
        if actor := chosen.pop("actor", None):
            rows = rows.filter(operation_actor(log, keys, actor))
        for column in chosen.keys() & {"target_name", "target_type"}:
            rows = rows.filter(operation_text(log, column, chosen.pop(column)))
        return rows.filter(**{lookups.get(name, name): value for name, value in chosen.items()})


class OfOperations(PageView):
    section, filter_form = "operations", OperationLogFilters

    def found(self) -> QuerySet[Operation]:
        return self.filters.apply(operations_within(self.operator.confined_to).order_by(*NEWEST_FIRST))


class OperationsExport(OfOperations, LogExport):
    def back(self) -> str:
        return url("operations")

    def export(self, as_workbook: bool) -> StreamingHttpResponse:
        batches = operation_batches(self.found())
        return download("operations", OPERATION_COLUMNS, batches, as_workbook=as_workbook)


def games_named(game_ids: Collection[str | None], operator: Operator) -> dict[str | None, Game]:
    """A deleted game is stood in for by its last name, which the entry for its deletion holds."""
    games: dict[str | None, Game] = dict(operator.visible(Game.objects.all()).in_bulk(game_ids).items())
    deletions = operations_within(operator.confined_to).filter(
        game_id__in=[game_id for game_id in game_ids if game_id not in games],
        action=OperationAction.GAME_DELETE,
        status=OperationStatus.SUCCESS,
        reported_by=None,
    )
    for entry in deletions:
        games[entry.game_id] = Game(id=entry.game_id, name=entry.target_name, deleted_at=entry.timestamp)
    return games


class Operations(OfOperations):
    template, title = "operations", "Operations log"

    def context(self) -> dict[str, Any]:
        found = self.found()
        page, stats, only_game = (
            numbered_page(self.request, found),
            stats_of(found),
            self.filters.chosen.get("game_id"),
        )
        games = games_named({only_game, *(entry.game_id for entry in page)} - {None}, self.operator)
        return {
            "page": page,
            "rows": [(entry, games.get(entry.game_id)) for entry in page],
            "stats": stats,
            "top_actions": list(stats["byAction"].items())[:LEADERS_SHOWN],
            "top_actors": list(stats["byActor"].items())[:LEADERS_SHOWN],
            "only_game": games.get(only_game),
            "live": self.filters.chosen.get("live", False),
        }


class OperationPage(OfOne, PageView):
    section, template = "operations", "operation"

    def within_reach(self, rows: Any) -> Any:
        return rows & operations_within(self.operator.confined_to)

    @cached_property
    def entry(self) -> Operation:
        return self.find(Operation.objects.all(), "entry")

    @property
    def title(self) -> str:
        return self.entry.action

    def trail(self) -> list[NavLink]:
        return [NavLink("Operations log", url("operations"))]

    def context(self) -> dict[str, Any]:
        game_id = self.entry.game_id
        return {"entry": self.entry, "its_game": games_named([game_id], self.operator).get(game_id)}


class PurgeForm(ActionForm):
    before = Day(
        "Delete entries from before", in_utc=True, required=True, help_text="The start of this day, in UTC."
    )
    confirmed = forms.BooleanField(required=False, widget=forms.HiddenInput)


class Purge(ActionView):
    section, op, form_class = "operations", OperationAction.AUDIT_PURGE, PurgeForm
    label, icon, submit, title = "Purge", "delete_sweep", "Preview", "Purge old entries"
    explanation = "You will see how many would go before anything is deleted. Groups' audit logs stay."

    def attempt(self) -> Outcome:
        """A purge works in batches, each a transaction of its own, and records itself."""
        with purge.refusal_recorded(self.actor):
            self.require_role()
            values = self.form.values()
        return self.perform(**values)

    def perform(self, before: datetime, confirmed: bool) -> Done | Shown:
        count = purge.purge(before, actor=self.actor, dry_run=not confirmed)
        if confirmed:
            return Done(f"{count:,} {'entry was' if count == 1 else 'entries were'} deleted.")
        return Shown("purge_preview", {"count": count, "before": before})
