"""A game's counters: how each behaves, and its periods."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.utils.functional import cached_property

from audit.operations.actions import OperationAction
from console.actions import ActionView, Done
from console.counter_fields import CounterName, ask_if_mistyped, shown_name
from console.fields import LineField, Pick, Tick
from console.forms import ActionForm
from console.navigation import NavLink
from console.questions import Question
from console.scopes import InGame
from console.views import PageView, url
from counters.api.descriptions import DescriptionBody
from counters.models import Description, MemberCounter, Period, VisibleTo
from counters.queries.descriptions import descriptions_of, find_description, period_number, periods_of
from counters.queries.names import names_in_game, names_of_groups
from counters.schedules import Resets
from counters.services import descriptions
from counters.services.descriptions import CounterRules, rules_of
from groups.models import Counter
from junjo import clock
from junjo.names.folding import alphabetical
from junjo.text import camel_case
from junjo.times import zone_names

RESETS = {
    "": "Only when you end a period",
    Resets.DAY.value: "Every day",
    Resets.WEEK.value: "Every Monday",
    Resets.MONTH.value: "Every month",
}
_WHEN = {resets: words.replace("Every", "every") for resets, words in RESETS.items()}
VISIBLE_TO = {
    VisibleTo.SERVER.value: "Only your server",
    VisibleTo.MEMBERS.value: "A group's members",
    VisibleTo.EVERYONE.value: "Every player",
}
HOLDERS_COUNTED = 1000


def _summary(name: str, description: Description | None) -> dict[str, Any]:
    rules = rules_of(description) if description else CounterRules()
    return {
        "name": name,
        "shown": shown_name(name),
        "description": description,
        "resets": RESETS[rules.resets or ""] if description else "Never",
        "visible_to": VISIBLE_TO[rules.visible_to],
        "audited": rules.audited,
    }


class GameCounters(InGame, PageView):
    section, template, title = "game-counters", "counters/list", "Counters"

    def context(self) -> dict[str, Any]:
        described = {one.name: one for one in descriptions_of(self.game.id)}
        names = sorted(names_in_game(self.game.id), key=alphabetical)
        return {"counters": [_summary(name, described.get(name)) for name in names]}


class OfDescription(InGame):
    section, target_type = "game-counters", "counter"

    @cached_property
    def description(self) -> Description:
        found = self.find(Description.objects.filter(is_deleted=False).select_related("game"), "description")
        found.catch_up(clock.now())
        return found

    @cached_property
    def game(self) -> Any:
        return self.description.game

    @cached_property
    def periods(self) -> list[Period]:
        return periods_of(self.game.id, self.description.name)

    @property
    def name(self) -> str:
        return shown_name(self.description.name)

    def trail(self) -> list[NavLink]:
        return [*super().trail(), NavLink("Counters", url("game-counters", self.game.id))]

    def back(self) -> str:
        return url("counter", self.description.id)

    def target_name(self) -> str:
        return self.description.name


class CounterPage(OfDescription, PageView):
    template = "counters/counter"

    @property
    def title(self) -> str:
        return self.name

    def context(self) -> dict[str, Any]:
        name = self.description.name
        return {
            "counter": _summary(name, self.description),
            "periods": self.periods,
            "ranks_groups": name in names_of_groups(self.game.id),
        }


class DescriptionForm(ActionForm):
    rules = DescriptionBody
    resets = Pick("Resets", RESETS)
    time_zone = Pick("At midnight in", lambda: [(name, name) for name in sorted(zone_names())], required=True)
    visible_to = Pick("Visible to", VISIBLE_TO, required=True, help_text="Which players' tokens may see it.")
    keep_periods = forms.IntegerField(
        label="Ended periods to keep", min_value=0, max_value=descriptions.MAX_KEPT_PERIODS
    )
    audited = Tick("Write an audit entry for each change")


class NewDescriptionForm(DescriptionForm):
    name = CounterName(placeholder="trophies")
    field_order = ["name"]

    def prepare(self) -> None:
        self.fields["name"].known = self.view.known  # type: ignore[attr-defined]


class EditDescriptionForm(DescriptionForm):
    changes_only = True


class ByName(InGame, ActionView):
    """For a counter that may have no description."""

    section, target_type = "game-counters", "counter"

    @cached_property
    def known(self) -> set[str]:
        return names_in_game(self.game.id)


class DescribeCounter(ByName):
    op, form_class = OperationAction.COUNTER_DESCRIBE, NewDescriptionForm
    label, icon, submit = "Describe a counter", "add", "Describe"
    explanation = "This applies to every group's and member's counter of that name. Present values stay."

    def initial(self) -> dict[str, Any]:
        return {"name": self.request.GET.get("name"), **vars(CounterRules())}

    def questions(self, name: str, resets: str | None, **_: Any) -> Iterable[Question]:
        yield from ask_if_mistyped(name, self.known)
        described = find_description(self.game.id, name)
        if resets and (described is None or described.is_deleted):
            yield from _ask_before_resetting(self.game.id, name, resets)

    def perform(self, name: str, **rules: Any) -> Done:
        self.note(name, **{camel_case(field): value for field, value in rules.items()})
        made = descriptions.describe_counter(
            self.game.id, name, CounterRules(**rules), replace=False, actor=self.actor
        )
        return Done(f"{shown_name(name)} is described.", url("counter", made.id))


class EditDescription(OfDescription, ActionView):
    op, form_class = OperationAction.COUNTER_DESCRIBE, EditDescriptionForm
    label, icon, submit = "Edit", "edit", "Save"
    explanation = "The present values stay, as the current period's."

    @property
    def title(self) -> str:
        return f"Edit {self.name}"

    def initial(self) -> dict[str, Any]:
        return vars(rules_of(self.description))

    def questions(
        self, keep_periods: int | None = None, resets: str | None = None, **_: Any
    ) -> Iterable[Question]:
        if resets and not rules_of(self.description).resets:
            yield from _ask_before_resetting(self.game.id, self.description.name, resets)
        if keep_periods is not None and (lost := len(self.periods[1 + keep_periods :])):
            yield Question(f"This deletes the values of {_counted(lost, 'ended period')} for good.")

    def perform(self, **changes: Any) -> Done:
        self.note(**{camel_case(field): value for field, value in changes.items()})
        descriptions.update_description(self.game.id, self.description.name, changes, actor=self.actor)
        return Done(f"The description of {self.name} was saved.")


class DeleteDescription(OfDescription, ActionView):
    op, label, submit = OperationAction.COUNTER_UNDESCRIBE, "Delete description", "Delete description"
    destructive = True

    @property
    def title(self) -> str:
        return f"Delete the description of {self.name}?"

    def consequences(self) -> Iterable[str]:
        yield f"{self.name} keeps its present values, never resets, and is audited."
        if self.description.visible_to != VisibleTo.SERVER:
            yield "Players no longer see it."
        if ended := len(self.periods) - 1:
            yield f"The values of {_counted(ended, 'ended period')} are deleted for good."

    def perform(self) -> Done:
        descriptions.delete_description(self.game.id, self.description.name, actor=self.actor)
        return Done(f"The description of {self.name} was deleted.", url("game-counters", self.game.id))


class EndPeriodForm(ActionForm):
    # So that a form that is sent twice, or by two operators, ends one season.
    period = forms.IntegerField(widget=forms.HiddenInput)


class EndPeriod(OfDescription, ActionView):
    op, form_class = OperationAction.COUNTER_RESET, EndPeriodForm
    label, icon, submit, destructive = "End the period", "flag", "End the period", True

    @property
    def title(self) -> str:
        return f"End the current period of {self.name}?"

    def initial(self) -> dict[str, Any]:
        return {"period": self.description.period}

    def consequences(self) -> Iterable[str]:
        kept, holders = self.description.keep_periods, _holders(self.game.id, self.description.name)
        yield f"{_in_words(holders)} start again from nothing. This cannot be undone."
        if not kept:
            yield "Their values are deleted, since this counter keeps no ended periods."
        elif len(self.periods) > kept:
            yield f"Their values stay readable. The oldest period's are deleted, since it keeps {kept}."
        else:
            yield "Their values stay readable, as an ended period."
        yield "The game is sent the event counter.period.ended, and may pay its rewards."

    def perform(self, period: int) -> Done:
        descriptions.reset_counter(self.game.id, self.description.name, number=period, actor=self.actor)
        return Done(f"The period of {self.name} has ended, and a new one has begun.")


class RemoveEverywhereForm(ActionForm):
    name = Pick("Counter", required=True)
    confirmation = LineField("Type its name to confirm", strip=False)

    def prepare(self) -> None:
        names = sorted(self.view.known, key=alphabetical)
        self.choose_from("name", [("", "Choose one"), *((name, shown_name(name)) for name in names)])

    def clean_confirmation(self) -> None:
        if self.cleaned_data["confirmation"].split() != self.cleaned_data.get("name", "").split():
            self.add_error("confirmation", "That is not its name.")


class RemoveEverywhere(ByName):
    op, form_class = OperationAction.COUNTER_REMOVE, RemoveEverywhereForm
    label, icon, submit, destructive = "Remove a counter", "delete", "Remove counter", True
    explanation = "This is for a name that the game has mistyped or no longer uses."

    def consequences(self) -> Iterable[str]:
        yield f"Every group and member of {self.game.name} loses the counter, in every period, for good."
        yield "Its description is deleted, and the game is sent the event counter.period.ended."

    def questions(self, name: str, **_: Any) -> Iterable[Question]:
        if sum(holders := _holders(self.game.id, name)) > 1:
            yield Question(f"{_in_words(holders)} have {shown_name(name)} now.")

    def perform(self, name: str, **_: Any) -> Done:
        self.note(name)
        descriptions.remove_counter(self.game.id, name, actor=self.actor)
        return Done(f"{shown_name(name)} was removed from every group and member.")


def _ask_before_resetting(game_id: str, name: str, resets: str) -> Iterable[Question]:
    if any(holders := _holders(game_id, name)):
        have = f"{_in_words(holders)} have {shown_name(name)} now."
        yield Question(f"{have} They would start again from nothing {_WHEN[resets]}.")


def _holders(game_id: str, name: str) -> list[int]:
    """How many groups, and how many members, have a value in the current period."""
    key = {"game_id": game_id, "name": name, "period": period_number(find_description(game_id, name), None)}
    return [model.objects.filter(**key)[: HOLDERS_COUNTED + 1].count() for model in (Counter, MemberCounter)]


def _in_words(holders: list[int]) -> str:
    return " and ".join(map(_counted, holders, ("group", "member")))


def _counted(count: int, noun: str) -> str:
    if count > HOLDERS_COUNTED:
        return f"{HOLDERS_COUNTED:,}+ {noun}s"
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
