"""Unfold's filters, laid out in one bar above the list. A value that is not understood matches nothing."""

import re
from collections.abc import Callable, Iterator
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from unfold.contrib.filters.admin import DropdownFilter, TextFilter

from console.errors import as_sentence
from console.fields import LineField, Pick
from groups.queries.criteria import MAX_CONDITIONS, read_criteria
from groups.queries.matching import groups_matching
from groups.rules.policy import find_policy
from junjo.errors import Invalid
from junjo.text import storable

# What a choice leaves of the rows. None leaves them all.
Narrowing = Q | Callable[[Any], QuerySet[Any]] | None


class OneFieldForm(forms.Form):
    def __init__(self, name: str, field: forms.Field, value: str) -> None:
        super().__init__({name: value}, auto_id="filter_%s")
        self.fields[name] = field


class InBar:
    """A filter that is one field of the bar's form."""

    template = "console/parts/list_filter.html"
    form_class = OneFieldForm
    in_bar = True
    form: OneFieldForm

    def has_output(self) -> bool:
        return True

    def choices(self, changelist: Any) -> Iterator[dict[str, Any]]:
        yield {"form": self.form}


class ChoiceFilter(InBar, DropdownFilter):
    # For each value: its words, and what it leaves. The first is the default.
    options: dict[str, tuple[str, Narrowing]]

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [(value, words) for value, (words, _) in self.options.items()]

    def queryset(self, request: HttpRequest, queryset: Any) -> QuerySet[Any]:
        value = self.value() or next(iter(self.options))
        self.form = OneFieldForm(self.parameter_name, Pick(self.title, self.lookup_choices), value)
        if not self.form.is_valid():
            return queryset.none()
        _, narrowing = self.options[value]
        if narrowing is None:
            return queryset
        return queryset.filter(narrowing) if isinstance(narrowing, Q) else narrowing(queryset)


def choice_filter(
    title: str, name: str, options: dict[str, tuple[str, Narrowing]], base: type[ChoiceFilter] = ChoiceFilter
) -> type[ChoiceFilter]:
    attributes = {"title": title, "parameter_name": name, "options": options}
    return type(f"{name.title()}Filter", (base,), attributes)


def options_for(field: str, choices: Any) -> dict[str, tuple[str, Narrowing]]:
    return {value: (words, Q(**{field: value})) for value, words in choices}


ANY: dict[str, tuple[str, Narrowing]] = {"": ("Any", None)}


class KindFilter(InBar, TextFilter):
    title, parameter_name = "Kind", "kind"

    def __init__(self, request: HttpRequest, params: Any, model: Any, model_admin: Any) -> None:
        super().__init__(request, params, model, model_admin)
        field = LineField(self.title, placeholder="Any", required=False, max_length=64)
        if model_admin.screen.game_id:
            model_admin.screen.suggest(field, "kinds")
        self.form = OneFieldForm(self.parameter_name, field, self.value() or "")

    def queryset(self, request: HttpRequest, queryset: Any) -> QuerySet[Any]:
        if not self.form.is_valid():
            return queryset.none()
        kind = self.form.cleaned_data["kind"]
        if not kind:
            return queryset
        exact = queryset.filter(kind=kind)
        return exact if exact.exists() else queryset.filter(kind__folded=kind)


class PropertyFilter(InBar, TextFilter):
    """The finder's conditions, with commas between them. Properties belong to a game, so it needs one."""

    title, parameter_name = "Properties", "where"

    def __init__(self, request: HttpRequest, params: Any, model: Any, model_admin: Any) -> None:
        super().__init__(request, params, model, model_admin)
        self.screen = model_admin.screen
        field = LineField(self.title, placeholder="lang:de, level>=5", required=False, max_length=600)
        field.widget = forms.SearchInput(field.widget.attrs)
        self.form = OneFieldForm(self.parameter_name, field, self.value() or "")

    def has_output(self) -> bool:
        return bool(self.screen.game_id)

    def queryset(self, request: HttpRequest, queryset: Any) -> QuerySet[Any]:
        if not self.form.is_valid():
            return queryset.none()
        typed = re.split(
            r",(?=\s*[\w-]+\s*[:<>=])", self.form.cleaned_data["where"] or "", maxsplit=MAX_CONDITIONS - 1
        )
        where = [re.sub(r"\s*(:|<=|>=|<|>|=)\s*", _operator, one.strip(), count=1) for one in typed if one]
        if not where:
            return queryset
        try:
            criteria = read_criteria(self.screen.viewer, where=where, kind=self._exact_kind(request))
        except Invalid as refusal:
            self.form.add_error("where", as_sentence(refusal.problems["where"]))
            return queryset.none()
        return groups_matching(queryset, self.screen.game_id, criteria)

    def _exact_kind(self, request: HttpRequest) -> str | None:
        kind = storable(request.GET.get("kind", "").strip())
        return kind if kind and find_policy(self.screen.game_id, kind) else None


def _operator(typed: re.Match[str]) -> str:
    return ":" if typed[1] == "=" else typed[1]
