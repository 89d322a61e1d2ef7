"""The audit log of a game or of one group, and its export."""

from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import StreamingHttpResponse

from audit.entries.actions import AuditAction
from audit.entries.feeds import FeedQuery
from console.activity.exporting import LogExport
from console.activity.lines import ActivityFeed, read_feed
from console.activity.searching import audit_actor, audit_target
from console.activity.spreadsheet import COLUMNS, audit_batches, download
from console.fields import Day, LineField, check_range
from console.forms import FilterForm
from console.paging import PAGE_SIZE
from console.scopes import InGame, InGroup
from console.screens.tabs import GroupTab
from console.views import PageView
from groups.queries.history import entries_with_names
from junjo.errors import Invalid
from junjo.http import fields
from junjo.http.inputs import Query


class FeedPosition(FilterForm):
    def feed(self, entries: QuerySet[Any], *, limit: int = PAGE_SIZE) -> ActivityFeed:
        """The page of entries that the address asks for with `before`."""
        rows, viewer = self.apply(entries), self.view.viewer
        try:
            position = FeedQuery.check({"before": self.data["before"]} if "before" in self.data else {})
            actions = self.chosen.get("actions", ())
            return read_feed(rows, limit=limit, before=position["before"], actions=actions, viewer=viewer)
        except Invalid as refusal:
            self.add_refusal(refusal)
            return ActivityFeed([], None)


class AuditIds(Query):
    actor = fields.Id(required=False)
    target = fields.Id(required=False)


class AuditFilters(FeedPosition):
    rules = AuditIds
    since = Day("From")
    until = Day("To", end=True)
    actions = forms.MultipleChoiceField(
        choices=[(name, name) for name in AuditAction.values],
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    # Not trimmed here, since a user id may begin or end with a space.
    actor = LineField("Actor", placeholder="Player, operator or key", required=False, strip=False)
    target = LineField("Target", placeholder="Player, group or role", required=False, strip=False)

    def prepare(self) -> None:
        self.view.suggest(self.fields["actor"], "actors")
        self.view.suggest(self.fields["target"], "targets")

    def clean(self) -> dict[str, Any]:
        check_range(self, "since", "until")
        return super().clean()

    def narrow(self, rows: Any, actor: str = "", target: str = "", **chosen: Any) -> Any:
        lookups = {"since": "created_at__gte", "until": "created_at__lt", "actions": "action__in"}
        rows = rows.filter(**{lookup: chosen[name] for name, lookup in lookups.items() if name in chosen})
        for typed, matching in (actor, audit_actor), (target, audit_target):
            if typed:
                rows = rows.filter(matching(self.view.game, typed))
        return rows


class OfGameLog(InGame, PageView):
    filter_form = AuditFilters
    filters: AuditFilters

    def entries(self) -> QuerySet[Any]:
        return entries_with_names().filter(game_id=self.game.id)

    def context(self) -> dict[str, Any]:
        return {"feed": self.filters.feed(self.entries())}


class OfGroupLog(InGroup, OfGameLog):
    def entries(self) -> QuerySet[Any]:
        return entries_with_names().filter(group_id=self.group.id)


class GameAudit(OfGameLog):
    section, template, title = "audit", "audit", "Audit"


class GroupAudit(GroupTab, OfGroupLog):
    tab, template = "group-audit", "group/audit"


class GameAuditExport(OfGameLog, LogExport):
    section = "audit"

    def export(self, as_workbook: bool) -> StreamingHttpResponse:
        batches = audit_batches(self.filters.apply(self.entries()), viewer=self.viewer)
        return download("audit", COLUMNS, batches, as_workbook=as_workbook)


class GroupAuditExport(OfGroupLog, GameAuditExport):
    tab = "group-audit"
