"""The counters of one group, and of its members."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from django import forms
from django.db.models import prefetch_related_objects
from django.utils.functional import cached_property

from audit.operations.actions import OperationAction
from console.actions import ActionView, Done
from console.counter_fields import CounterName, RankingChoice, ask_if_mistyped, shown_name
from console.fields import LineField, Pick
from console.forms import ActionForm
from console.questions import Question
from console.scopes import InGroup, OfMember
from console.screens.rankings import RANKS_SHOWN
from console.screens.tabs import GroupTab
from counters.api.values import CountersBody
from counters.queries.descriptions import PREVIOUS
from counters.queries.member_rankings import MemberRanking
from counters.queries.names import names_in_game, names_of_members
from counters.queries.values import counters_of
from counters.services.values import MAX_VALUE, change_counters
from groups.models import Group, Member


class CounterRow(NamedTuple):
    name: str
    shown: str
    value: int | None
    previous: int | None


def counter_table(group: Group, member: Member | None = None) -> dict[str, Any]:
    """For the template `parts/counter_table`."""
    present, previous = counters_of(group, member), counters_of(group, member, period=PREVIOUS)
    rows = [
        CounterRow(name, shown_name(name), present.get(name), previous.get(name))
        for name in sorted(present | previous)
    ]
    return {"counters": rows, "has_previous": bool(previous)}


class MemberRankingFilters(RankingChoice):
    def names_to_offer(self) -> set[str]:
        return names_of_members(self.view.group)


class CountersTab(GroupTab):
    tab, template, filter_form = "counters", "group/counters", MemberRankingFilters
    filters: MemberRankingFilters

    def context(self) -> dict[str, Any]:
        filters, context = self.filters, counter_table(self.group)
        if filters.is_rankable:
            ranking = MemberRanking(self.group, filters.name, filters.number)
            context["ranked"], context["has_more"] = ranking.page(limit=RANKS_SHOWN)
            prefetch_related_objects([place.holder for place in context["ranked"]], "player__profile")
        return context


class CounterAction(InGroup, ActionView):
    """On the group's counters, or under `OnMembersCounters` on a member's."""

    tab, op = "counters", OperationAction.GROUP_COUNTERS_CHANGE

    @property
    def holder(self) -> Member | None:
        return None

    @cached_property
    def present(self) -> dict[str, int]:
        return counters_of(self.group, self.holder)

    def initial(self) -> dict[str, Any]:
        return {"name": self.request.GET.get("name")}

    def change(self, **body: Any) -> dict[str, int]:
        checked = CountersBody.check(body)
        return change_counters(
            self.group,
            checked["amounts"],
            user_id=self.holder.user_id if self.holder else None,
            memo=checked["memo"],
            actor=self.actor,
        )


class OnMembersCounters(OfMember):
    op = OperationAction.PLAYER_COUNTERS_CHANGE

    @property
    def holder(self) -> Member | None:
        return self.member


class CorrectionForm(ActionForm):
    name = CounterName(placeholder="gold")
    amount = forms.IntegerField(
        label="Add", min_value=-MAX_VALUE, max_value=MAX_VALUE, help_text="A negative number takes away."
    )
    memo = LineField("Why", required=False, max_length=200, help_text="For the audit log and the event.")

    def prepare(self) -> None:
        self.fields["name"].known = self.view.present  # type: ignore[attr-defined]


class CorrectCounter(CounterAction):
    label, icon, submit, form_class = "Correct a counter", "edit", "Save", CorrectionForm
    explanation = (
        "A correction is added, so it keeps whatever the game adds meanwhile. A new name starts at 0."
    )

    def questions(self, name: str, **_: Any) -> Iterable[Question]:
        return ask_if_mistyped(name, {*self.present, *names_in_game(self.game.id)})

    def perform(self, name: str, amount: int, memo: str | None) -> Done:
        self.note(counter=name, add=amount)
        return Done(f"{shown_name(name)} is now {self.change(add={name: amount}, memo=memo)[name]:,}.")


class RemovalForm(ActionForm):
    name = Pick("Counter", required=True)

    def prepare(self) -> None:
        held = [(name, f"{shown_name(name)} ({value:,})") for name, value in self.view.present.items()]
        self.choose_from("name", [("", "Choose one"), *held])


class RemoveCounter(CounterAction):
    label, submit, destructive, form_class = "Remove a counter", "Remove counter", True, RemovalForm

    def consequences(self) -> Iterable[str]:
        yield f"{self.target_name()} loses the counter's value, and their place in its ranking."
        yield "If the game adds to it again, it starts from 0."

    def perform(self, name: str) -> Done:
        self.note(counter=name, removed=True)
        self.change(set={name: None})
        return Done(f"{shown_name(name)} was removed from {self.target_name()}.")


class CorrectMembersCounter(OnMembersCounters, CorrectCounter):
    pass


class RemoveMembersCounter(OnMembersCounters, RemoveCounter):
    pass
