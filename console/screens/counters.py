"""A group's counters, and a game's rankings by them."""

from typing import Any

from django import forms

from audit.operations.actions import OperationAction
from console.actions import ActionView, Done
from console.fields import LineField, Pick
from console.forms import ActionForm, FilterForm
from console.scopes import InGame, InGroup
from console.screens.tabs import GroupTab
from console.views import PageView
from counters.api.values import CountersBody
from counters.queries.descriptions import find_description, period_number
from counters.queries.group_rankings import GroupRanking
from counters.queries.values import counters_of
from counters.services.values import MAX_NAME_LENGTH, MAX_VALUE, add_to_counters
from groups.models import Counter
from junjo.names.folding import alphabetical
from junjo.text import validation_error_in

RANKS_SHOWN = 100
NAMES_OFFERED = 200


class CountersTab(GroupTab):
    tab, template = "counters", "group/counters"

    def context(self) -> dict[str, Any]:
        return {"counters": list(counters_of(self.group).items())}


class CorrectionForm(ActionForm):
    name = LineField("Counter", placeholder="gold", max_length=MAX_NAME_LENGTH, strip=False)
    amount = forms.IntegerField(
        label="Add", min_value=-MAX_VALUE, max_value=MAX_VALUE, help_text="A negative number takes away."
    )


class CorrectCounter(InGroup, ActionView):
    tab, op, form_class = "counters", OperationAction.GROUP_COUNTERS_CHANGE, CorrectionForm
    label, icon, submit = "Correct a counter", "edit", "Save"
    explanation = (
        "A correction is added, so it keeps whatever the game adds meanwhile. A new name starts at 0."
    )

    def initial(self) -> dict[str, Any]:
        return {"name": self.request.GET.get("name")}

    def perform(self, name: str, amount: int) -> Done:
        self.note(counter=name, add=amount)
        add = CountersBody.check({"add": {name: amount}})["amounts"].add
        return Done(f"{name} is now {add_to_counters(self.group, add, actor=self.actor)[name]:,}.")


class RankingFilters(FilterForm):
    counter = Pick("Counter")
    kind = LineField("Kind", placeholder="Any", required=False, max_length=64)

    def prepare(self) -> None:
        counters = Counter.objects.filter(game=self.view.game).order_by("name")
        self.names = sorted(
            counters.values_list("name", flat=True).distinct()[:NAMES_OFFERED], key=alphabetical
        )
        # A link from a group may name one beyond those.
        asked = self.data.get("counter", "")
        if (
            asked
            and asked not in self.names
            and not validation_error_in(asked)
            and counters.filter(name=asked).exists()
        ):
            self.names.append(asked)
        self.choose_from("counter", [(name, name) for name in self.names])
        self.view.suggest(self.fields["kind"], "kinds")


class Rankings(InGame, PageView):
    section, template, title, filter_form = "rankings", "rankings", "Rankings", RankingFilters
    filters: RankingFilters

    def context(self) -> dict[str, Any]:
        if not (self.filters.is_valid() and self.filters.names):
            return {}
        counter = self.filters.chosen.get("counter", self.filters.names[0])
        kind = self.filters.chosen.get("kind")
        period = period_number(find_description(self.game.id, counter), None)
        ranked, has_more = GroupRanking(self.game.id, counter, period, kind=kind).page(limit=RANKS_SHOWN)
        return {"counter": counter, "rows": [(row, row.holder) for row in ranked], "has_more": has_more}
